"""Warnings about how the machine is built and wired, which no figure shows."""

from collections.abc import Iterator

from screwctl.catalogue import motor_names
from shared_calc import advice
from shared_calc.design import Design

_INPUTS = (
    ("switches.estop_active", "the emergency stop"),
    ("switches.min_active", "the switch at the negative end"),
    ("switches.max_active", "the switch at the positive end"),
    ("driver.alarm_active", "the driver's alarm"),
)


def build_advice(design: Design) -> Iterator[tuple[str, str, str]]:
    yield from _gear_advice(design)
    yield from _several_motors(design)
    yield from _wiring_advice(design)


def _gear_advice(design: Design) -> Iterator[tuple[str, str, str]]:
    load, holding, mount = design.load, design.holding, design.settings["brake.mount"]
    yield from _gearbox_advice(design)
    if load.gear_ratio < 1:
        yield (
            "warning",
            "STEP_UP",
            f"motor.gear_ratio says that the screw turns {1 / load.gear_ratio:.3g} times as fast "
            "as the motor; if it is the motor that turns faster, write the larger number first",
        )
    if load.is_geared and holding.brake_fitted and mount != "screw":
        where = "the brake is" if mount else "brake.mount is not given, so the brake may be"
        yield (
            "warning",
            "BRAKE_MOUNT",
            f"{where} on the motor's side of the belt or gearbox, where it holds nothing if the "
            'belt breaks or jumps a tooth; put it on the screw, and set brake.mount to "screw"',
        )


def _gearbox_advice(design: Design) -> Iterator[tuple[str, str, str]]:
    """A geared motor's listing gives the torque at the gearbox's shaft."""
    settings = design.settings
    if not (plain := motor_names.without_gearbox(settings["motor.model"] or "")):
        return
    row = motor_names.find(plain)
    if not design.load.is_geared:
        yield "warning", "GEARBOX", motor_names.needs_ratio(settings["motor.model"])
    elif not row or settings["motor.holding_torque"] > 1.5 * row["holding_torque"]:
        yield (
            "warning",
            "GEARBOX",
            "motor.holding_torque must be that of the motor without its gearbox, and a listing "
            "often gives the gearbox's; check which yours is",
        )


def _several_motors(design: Design) -> Iterator[tuple[str, str, str]]:
    settings, count = design.settings, design.settings["motor.count"]
    if count == 1:
        return
    if design.holding.brake_fitted:
        yield (
            "warning",
            "BRAKE_EACH",
            f"each of the {count} screws needs a brake of its own, all on the one brake output; "
            "brake.holding_torque is the torque of one brake",
        )
    message = "the board cannot tell if one motor stalls alone, which would pull the load crooked"
    if settings["motor.wiring"] == "parallel":
        message += (
            "; with motors in parallel it also cannot tell if one is unplugged, and the others "
            "then get the whole current"
        )
    yield "note", "SEVERAL_MOTORS", message


def _wiring_advice(design: Design) -> Iterator[tuple[str, str, str]]:
    wiring, drive = design.wiring, design.drive
    if design.holding.brake_fitted and design.settings["brake.active"] == "low":
        remark = (
            '. A MOSFET from the coil to ground, such as an SKR Pico\'s fan output, needs "high"'
        )
        yield "warning", "BRAKE_PULL_UP", advice.BRAKE_PULL_UP + remark
    if not wiring:
        return
    for (key, name), gpio, level in zip(
        _INPUTS, wiring.input_pins, wiring.input_levels, strict=True
    ):
        if gpio is not None and not level:
            if wiring.shares_limit and gpio == wiring.min_pin:
                name = "the limit switches"
                key = key if design.settings[key] == "low" else "switches.max_active"
            yield (
                "warning",
                "CUT_WIRE",
                f"{key} is low, so a cut wire to {name} "
                "would go unnoticed; test it often, or use a contact that is normally closed",
            )
    if wiring.shares_limit:
        yield (
            "note",
            "SHARED_LIMIT",
            "with both limit switches on one input, the board assumes that the pressed one is "
            "the one that it was moving toward; check that direction with a short move before "
            "you first home",
        )
    if drive and drive.chip and wiring.enable_level:
        yield (
            "warning",
            "ENABLE_HIGH",
            f"a {drive.chip.name} is on when its EN pin is low; unless something inverts that "
            "signal, remove driver.enable_active",
        )
    if not drive or not drive.chip or wiring.encoder_pin is not None:
        return
    if not drive.chip.has_stallguard:
        yield (
            "note",
            "NO_STALLGUARD",
            f"a {drive.chip.name} has no stall detection (StallGuard), so the board will not "
            "notice a jam unless you fit an encoder",
        )
    top_mm_s = max(drive.up.max_speed_mm_s, drive.down.max_speed_mm_s)
    learned_mm_s = max(design.settings["stall.speeds"], default=0) / 60 * drive.mm_per_motor_rev
    if 0 < 1.01 * learned_mm_s < top_mm_s:
        yield (
            "note",
            "STALL_SPEEDS",
            f"the stall limits reach only {learned_mm_s:.3g} mm/s, so a jam at a higher speed "
            "may go unseen; run screwctl calibrate stall again",
        )
