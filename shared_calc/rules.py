"""The rules that a design must meet. The board refuses settings that break one."""

from math import degrees

from shared_calc import strength
from shared_calc.design import Design
from shared_calc.drive import Drive
from shared_calc.holding import BACK_DRIVES
from shared_calc.refusal import Refusal, at_least, at_most, figure

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator


def violations(design: Design) -> "list[Refusal]":
    """Each broken rule, with its limit, its numbers and what would work."""
    found = list(_strength(design))
    if design.drive:
        found.extend(_torque(design, design.drive))
        found.extend(_driver(design, design.drive))
        found.extend(_sensorless(design, design.drive))
    found.extend(_brake(design))
    return found


def enforce(design: Design) -> None:
    """Raise unless a board may run this design."""
    design.complete()
    found = violations(design)
    if found:
        raise Refusal(found[0].code, ". Also, ".join(refusal.message for refusal in found))


def _load_that_works(design: Design, share: float) -> str:
    load, settings = design.load, design.settings
    if load.mass_kg and not settings["load.force"] and not settings["load.drag"]:
        return f"load.mass up to {at_most(load.mass_kg * share)} kg"
    return f"an axial load up to {at_most(load.peak_force_n * settings['motor.count'] * share)} N"


def _strength(design: Design) -> "Iterator[Refusal]":
    force_n = design.load.peak_force_n
    each = " on each screw" if design.settings["motor.count"] > 1 else ""
    for limit_n, name in strength.thrust_limits_n(design.settings, design.screw):
        if force_n > limit_n:
            yield Refusal(
                "OVERLOAD",
                f"the load of {figure(force_n)} N{each} is over the {at_most(limit_n)} N allowed "
                f"by {name}; {_load_that_works(design, limit_n / force_n)} would meet this limit",
            )


def _torque(design: Design, drive: Drive) -> "Iterator[Refusal]":
    if drive.up.feasible and drive.down.feasible:
        return
    torque_nm = max(drive.up.worst_steady_torque_nm, drive.down.worst_steady_torque_nm)
    if not torque_nm or not drive.most_a:
        yield Refusal("TORQUE", f"{drive.describe_most_current()}, so nothing can move; raise it")
        return
    needed_a = drive.motor.current_a(torque_nm * drive.safety_factor)
    share = 0.99 * drive.usable_torque_nm / torque_nm  # the rest is for the ramps
    yield Refusal(
        "TORQUE",
        f"the load takes {figure(torque_nm)} N*m even at the lowest speed, which is "
        f"{figure(needed_a)} A with "
        f"motor.safety_factor {drive.safety_factor:g}, but {drive.describe_most_current()}; "
        f"{_load_that_works(design, share)} would work, or use a finer lead or a stronger drive",
    )


def _driver(design: Design, drive: Drive) -> "Iterator[Refusal]":
    if drive.chip:
        (low_v, high_v), supply_v = drive.chip.supply_range_v, drive.motor.supply_v
        if not low_v <= supply_v <= high_v:
            yield Refusal(
                "SUPPLY",
                f"motor.supply is {supply_v:g} V; a {drive.chip.name} takes {low_v} to {high_v} V",
            )
    if not drive.hand_set_a:
        return
    if drive.hand_set_a > drive.cap_a:
        yield Refusal(
            "CURRENT",
            f"driver.current is {drive.hand_set_a:g} A, but {drive.describe_most_current()}; "
            f"set the driver to {at_most(drive.cap_a)} A or less",
        )
    rest_a = drive.hand_set_a * design.settings["driver.standstill_ratio"]
    hold_a = drive.motor.current_a(design.holding.hold_at_motor_nm * drive.safety_factor)
    if rest_a < hold_a:
        yield Refusal(
            "HOLD_CURRENT",
            f"at rest driver.standstill_ratio leaves {figure(rest_a)} A, but holding takes "
            f"{at_least(hold_a)} A; switch the driver's reduction off or raise driver.current",
        )


def _sensorless(design: Design, drive: Drive) -> "Iterator[Refusal]":
    settings = design.settings
    if settings["homing.method"] != "sensorless":
        return
    has_stallguard = drive.chip and drive.chip.has_stallguard
    if not (has_stallguard and drive.is_stealth and settings["stall.threshold"]):
        yield Refusal(
            "HOMING",
            "sensorless homing needs a TMC2209 or TMC2226, motor.chopper stealth and "
            "stall.threshold above 0; set those, or home by switch",
        )
    low_mm_s, high_mm_s = drive.stall_window_mm_s
    envelope = drive.envelope(1 if settings["homing.direction"] == "positive" else -1)
    if design.holding.may_slip and envelope.direction * design.load.force_n > 0:
        yield Refusal(
            "HOMING",
            "sensorless homing stalls the motor, which would let go of a load that this screw does "
            "not hold; reverse homing.direction, so the load rests on the stop, or use a switch",
        )
    low_mm, high_mm = settings["motion.travel"] or (0, 1e9)
    if design.run_up_mm(drive) > (high_mm - low_mm) / 2:
        yield Refusal(
            "HOMING",
            f"sensorless homing needs a run-up of {figure(design.run_up_mm(drive))} mm, over half "
            "of motion.travel; raise motion.acceleration or motion.jerk, or use a switch",
        )
    speed_mm_s = min(design.homing_speed_mm_s(), envelope.max_speed_mm_s)
    if not low_mm_s <= speed_mm_s <= high_mm_s:
        yield Refusal(
            "HOMING",
            f"StallGuard works from {at_least(low_mm_s)} to {at_most(high_mm_s)} mm/s, but homing "
            f"would run at {figure(speed_mm_s)}; change homing.speed or {envelope.speed_limit}",
        )


def _brake(design: Design) -> "Iterator[Refusal]":
    settings, holding = design.settings, design.holding
    needed = f"{at_least(holding.brake_needs_nm)} N*m or more"
    if holding.brake_gearing != 1:
        needed += " at the motor"
    if holding.brake_fitted:
        torque_nm = settings["brake.holding_torque"]
        if torque_nm < holding.brake_needs_nm:
            if design.load.is_geared and not settings.has("brake.mount"):
                needed += ", unless brake.mount says that it is on the gear's faster side"
            yield Refusal(
                "WEAK_BRAKE",
                f"brake.holding_torque is {torque_nm:g} N*m, but the load back-drives with "
                f"{figure(holding.back_drive_torque_nm / holding.brake_gearing)} N*m at the "
                f"lowest friction; with its margin the brake needs {needed}",
            )
        return
    remedy = f"fit a brake of {needed}" if holding.brake_needs_nm else "fit a brake"
    for key in ("load.hazardous", "load.vibration"):
        if settings[key]:
            yield Refusal("NO_BRAKE", f"{key} requires a brake whatever the thread; {remedy}")
            return
    if settings["brake.policy"] == "always":
        yield Refusal("NO_BRAKE", f"brake.policy is always, but there is no brake; {remedy}")
    elif holding.loaded and holding.verdict == BACK_DRIVES and settings["brake.policy"] != "motor":
        yield Refusal(
            "NO_BRAKE",
            f"the screw back-drives with {figure(holding.back_drive_torque_nm)} N*m (lead angle "
            f"{figure(degrees(design.screw.lead_angle_rad))} deg, lowest friction "
            f"{design.screw.friction[0]:g}) and there is no brake; {remedy} "
            "(brake.holding_torque), use a finer lead, or accept a fall on power loss with "
            'brake.policy = "motor"',
        )
