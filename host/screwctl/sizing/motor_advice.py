"""Warnings about the motor's current, speed and mode."""

from collections.abc import Iterator
from math import inf

from screwctl.sizing.checks.motor import stall_thrust
from screwctl.sizing.directions import fastest_mm_s
from shared_calc import chopper, strength
from shared_calc.current import TMC_SUPPLY_RANGE_V
from shared_calc.design import Design
from shared_calc.drive import MAX_SMOOTHING_S, Drive
from shared_calc.refusal import SLACK, at_least, at_most, figure

# On the simulator, a rotor that is let go away from its field finds it again below this load.
_SEATING_SHARE = 0.35
# This project's own threshold: 450 rpm for a 1.8 degree motor.
_STEALTH_FULL_STEPS_S = 1500
_HOT_SHARE = 1.1  # of the current above which a fan is advised
_HARM = {
    "buckling": "bend the screw",
    "screw yield": "stretch or twist the screw",
    "nut.max_pressure": "crush the nut's threads",
    "nut.load_rating": "damage the nut",
}


def motor_advice(design: Design, drive: Drive) -> Iterator[tuple[str, str, str]]:
    for advise in (
        _drive_advice,
        _heat_advice,
        _crash_advice,
        _current_advice,
        _stealth_advice,
        _stealth_speed,
    ):
        yield from advise(design, drive)


def _drive_advice(design: Design, drive: Drive) -> Iterator[tuple[str, str, str]]:
    settings = design.settings
    is_jerk_bound = drive.smoothing_s == MAX_SMOOTHING_S
    reason = "motion.jerk is so low" if is_jerk_bound else drive.describe_most_current()
    for name, way in (("up", drive.up), ("down", drive.down)):
        if way.max_speed_mm_s < (settings["motion.max_speed"] or 0):
            yield (
                "warning",
                "SPEED",
                f"moves {name} run at {at_most(way.max_speed_mm_s)} mm/s, under motion.max_speed, "
                f"limited by {way.speed_limit}",
            )
        ramp_mm_s2 = min(way.acceleration_mm_s2, way.deceleration_mm_s2)
        if ramp_mm_s2 < (settings["motion.acceleration"] or 0):
            yield (
                "warning",
                "ACCELERATION",
                f"moves {name} accelerate or slow down at only {at_most(ramp_mm_s2)} mm/s^2, "
                f"under motion.acceleration, since {reason}",
            )
    seen_mm_s = drive.coil_check_speed_mm_s()
    is_checked = drive.is_tmc and settings["driver.coil_check"] and design.holding.brake_fitted
    top_mm_s = max(drive.up.max_speed_mm_s, drive.down.max_speed_mm_s)
    is_checked &= not settings.has("encoder.a_pin")  # which sees the load fall, and brakes
    if is_checked and design.holding.may_slip and top_mm_s > seen_mm_s * SLACK:
        yield (
            "warning",
            "COIL_UNSEEN",
            f"above {at_most(seen_mm_s)} mm/s the driver cannot tell that a motor wire has come "
            "off, so the load would fall; lower motion.max_speed to that, raise motor.supply, or "
            "fit an encoder",
        )
    share = design.holding.back_drive_at_motor_nm / drive.motor.torque_nm(drive.top_current_a, 0)
    if design.holding.brake_fitted and share > _SEATING_SHARE:
        yield (
            "warning",
            "FIRST_RELEASE",
            f"the load takes {share:.0%} of the motor's torque, so it can slip when the brake "
            "first lets go after power-on or a halt; use a finer lead or a stronger motor",
        )


def _heat_advice(design: Design, drive: Drive) -> Iterator[tuple[str, str, str]]:
    fan_a = design.settings["board.fan_current"] or inf
    needs = f"this board should have a fan when the current is above {fan_a:g} A"
    if design.holding.motor_stays_on and drive.hold_current_a > _HOT_SHARE * fan_a:
        yield (
            "warning",
            "FAN",
            f"the motor gets {figure(drive.hold_current_a)} A even at rest, and a driver that "
            f"overheats switches the motor off; {needs}, so fit one, or give a lower "
            "motor.run_current",
        )
    elif drive.run_current_a > fan_a:
        yield "note", "FAN", f"moves use {figure(drive.run_current_a)} A; {needs}"


def _crash_advice(design: Design, drive: Drive) -> Iterator[tuple[str, str, str]]:
    check = stall_thrust(design, drive)
    if check["verdict"] == "warning":
        limit_n, name = min(strength.thrust_limits_n(design.settings, design.screw))
        yield (
            "warning",
            "STALL_THRUST",
            f"the working load is safe, but a crash could {_HARM[name]}: a stalled motor pushes "
            f"with {figure(check['value'] or 0)} N, over the {at_most(limit_n)} N allowed by "
            f"{name}",
        )


def _current_advice(design: Design, drive: Drive) -> Iterator[tuple[str, str, str]]:
    settings, run_a = design.settings, drive.run_current_a
    known_a = settings["motor.run_current"]
    floor_a = settings["motor.min_current_ratio"] * drive.motor.rated_a
    if drive.hand_set_a:
        floor_a = min(floor_a, drive.cap_a)
    start = f"motor.run_current is {known_a or 0:g} A, but"
    if known_a and known_a > 1.05 * drive.most_a:
        remedy = "so moves get less current than you asked for"
        yield "warning", "RUN_CURRENT", f"{start} {drive.describe_most_current()}, {remedy}"
    elif known_a and run_a > drive.current_a(known_a * drive.motor.torque_nm_per_a) * SLACK:
        yield "note", "RUN_CURRENT", f"{start} this design needs more, so it gets {figure(run_a)} A"
    elif not known_a and drive.hand_set_a and run_a * SLACK < floor_a:
        yield (
            "note",
            "LOW_CURRENT",
            f"driver.current is {run_a:g} A, but stiff guides or resonance can need more torque "
            f"than is calculated; if the motor loses steps, raise it to {at_most(floor_a)} A",
        )
    elif not known_a and drive.cap_limit in _HARM and run_a * SLACK < floor_a:
        yield (
            "warning",
            "LOW_CURRENT",
            f"moves get only {figure(run_a)} A, so that a crash cannot {_HARM[drive.cap_limit]}; "
            "with so little current, stiff guides or resonance could stall the motor; use a "
            "stronger screw and nut, or accept that risk with a motor.run_current of "
            f"{at_least(floor_a)} A",
        )


def _stealth_advice(design: Design, drive: Drive) -> Iterator[tuple[str, str, str]]:
    needs_a = drive.stealth_needs_a
    if needs_a <= drive.cap_a * SLACK:
        return
    remedy = f"allow {at_least(needs_a)} A" + " as motor.run_current" * (drive.cap_limit in _HARM)
    settings = design.settings
    supply_v = settings["motor.supply"] * drive.cap_a / needs_a
    is_supply_bound = needs_a == chopper.least_current_a(settings, chopper.CODES[-1])
    if is_supply_bound and supply_v >= TMC_SUPPLY_RANGE_V[0]:
        remedy += f", lower motor.supply to {at_most(supply_v)} V"
    yield (
        "warning",
        "STEALTH_CURRENT",
        "in its quiet stealth mode the driver cannot regulate this motor's current below "
        f"{at_least(needs_a)} A, but {drive.describe_most_current()}; {remedy}, or set "
        'motor.chopper to "spread"',
    )


def _stealth_speed(design: Design, drive: Drive) -> Iterator[tuple[str, str, str]]:
    """StealthChop sets a voltage and corrects it slowly, so at speed it damps resonance poorly."""
    quiet_rev_s = _STEALTH_FULL_STEPS_S / design.settings["motor.steps_per_rev"]
    most_rev_s = min(quiet_rev_s, drive.motor.full_current_rev_s(drive.run_current_a))
    top_rev_s = fastest_mm_s(drive) / drive.mm_per_motor_rev
    if drive.is_stealth and top_rev_s > most_rev_s * SLACK:
        yield (
            "warning",
            "STEALTH_SPEED",
            f"the motor reaches {figure(60 * top_rev_s)} rpm, and in the driver's quiet stealth "
            "mode it can stall at that speed, well below its calculated torque; set "
            f'motor.chopper to "spread", or run at {at_most(most_rev_s * drive.mm_per_motor_rev)} '
            "mm/s or less",
        )
