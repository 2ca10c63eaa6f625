"""Turns a design into the integers that the tick works with."""

from math import ceil

from screw_actuator.axis.plan import nanometres
from screw_actuator.constants import codes, timing
from screw_actuator.interrupt.tick import zeros
from screw_actuator.interrupt.words import limits
from screw_actuator.planning.sets import acceleration_word, copy_set, period_cycles, plan_quick_stop
from shared_calc.design import MAX_STEPS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from screw_actuator.axis.axis import Axis
    from screw_actuator.axis.plan import Plan
    from shared_calc.design import Design

_STOP_FILTER_SHARE = 0.2
_LEAVE_BACK_OFFS = 2
_SEATING_MARGIN = 4  # to stop a rotor that falls into its field when the brake first lets go


def plan_limits(plan: "Plan", axis: "Axis", design_code: "tuple[str, ...]") -> None:
    """The last that a plan needs of its design. Its code goes first, and leaves only figures."""
    design, drive, sensors = plan.design, plan.design.complete()[0], axis.sensors
    kept = tuple(name for name in axis.hardware.loaded_code() if name not in design_code)
    backlash_mm, retest_a = design.backlash_mm(), drive.retest_current_a() if drive.scale else 0
    plan.push_ratings = [None, None]
    if plan.wiring.cell_pins:
        from shared_calc import push

        plan.push_ratings = [push.rating(design, way) for way in (-1, 1)]
    plan.let_go("design")
    axis.hardware.drop_code(kept)
    _plan_motion(plan, design, backlash_mm)
    _plan_driver(plan, design, retest_a)
    copy_set(plan.limits, limits.SET, plan.limits, limits.USUAL_SET)
    if sensors or plan.has_sensors:
        from screw_actuator.planning.sensors import plan_sensors

        plan_sensors(plan, design, sensors.grip if sensors else None)


def _plan_motion(plan: "Plan", design: "Design", backlash_mm: float) -> None:
    settings, holding, drive = design.settings, design.holding, plan.drive
    plan.limits = new = zeros(limits.END)
    is_positive_high = settings["motor.reversed"] == (settings["screw.hand"] == "left")
    new[limits.SIGN] = 1 if is_positive_high else -1
    for way, envelope in enumerate((drive.down, drive.up)):
        new[limits.TOP_SPEED + way] = plan.speed_word(envelope.max_speed_mm_s)
        new[limits.ACCELERATION + way] = acceleration_word(plan, envelope.acceleration_mm_s2)
        new[limits.DECELERATION + way] = acceleration_word(plan, envelope.deceleration_mm_s2)
        new[limits.WAY_CODE + way] = plan.code(envelope.current_a)
    ratio_nm, ratio_steps = plan.step_ratio
    backlash_nm = nanometres(backlash_mm)
    new[limits.BACKLASH] = (2 * backlash_nm * ratio_steps + ratio_nm) // (2 * ratio_nm)
    slices = ceil(drive.smoothing_s / timing.SLICE_S)
    new[limits.WINDOW_SLICES] = slices if slices > 1 else 0

    plan_quick_stop(new, plan, 0)
    new[limits.QUICK_US] = round(settings["brake.engage_time"] * 1000) - timing.QUICK_SPARE_US

    new[limits.ONLY_MOTOR_HOLDS], new[limits.MOTOR_STAYS_ON] = (
        holding.motor_alone_holds,
        holding.motor_stays_on,
    )
    new[limits.ENGAGE_US] = timing.RINGING_US  # with no brake, the current stays this long
    if holding.brake_fitted:
        new[limits.HAS_BRAKE] = 1
        new[limits.CRAWL_SLICES] = timing.CRAWL_SLICES * holding.may_slip
        new[limits.RELEASE_US] = round(settings["brake.release_time"] * 1000)
        new[limits.ENGAGE_US] = round(settings["brake.engage_time"] * 1000)
    filter_us = settings["switches.filter"]
    new[limits.FILTER_US] = round(_STOP_FILTER_SHARE * filter_us)
    for index in range(1, codes.INPUT_COUNT):
        new[limits.FILTER_US + index] = round(filter_us)
    if plan.wiring.shares_limit:
        leave_steps = _LEAVE_BACK_OFFS * settings["homing.back_off"] * drive.steps_per_mm
        new[limits.LEAVE_STEPS] = min(ceil(leave_steps), MAX_STEPS)

    hold_current_a = drive.top_current_a if plan.load_doubt else drive.hold_current_a
    new[limits.HOLD_CODE] = plan.code(hold_current_a)
    new[limits.RUN_CODE] = plan.code(max(hold_current_a, drive.run_current_a))
    seat_a = drive.current_a(_SEATING_MARGIN * holding.back_drive_at_motor_nm)
    new[limits.SEAT_CODE] = max(new[limits.RUN_CODE], plan.code(seat_a))
    new[limits.SEAT_CODE + 1] = plan.code(drive.top_current_a)


def _plan_driver(plan: "Plan", design: "Design", retest_a: float) -> None:
    settings, new = design.settings, plan.limits
    pulse_cycles = ceil(settings["driver.pulse_width"] * timing.CYCLES_PER_US)
    setup_cycles = ceil(settings["driver.dir_setup"] * timing.CYCLES_PER_US)
    new[limits.PULSE_CYCLES] = pulse_cycles
    new[limits.TURNING_CYCLES] = pulse_cycles + max(pulse_cycles, setup_cycles)
    new[limits.SETTLE_US] = round(settings["driver.enable_delay"] * 1000)
    new[limits.FULL_STEP] = plan.microsteps
    new[limits.TEST_CYCLES] = period_cycles(plan, timing.TEST_FULL_STEPS_S)
    plan.drags_brake = False
    if plan.drive.scale:
        from screw_actuator.planning.tmc2209 import plan_tmc

        plan_tmc(plan, design, retest_a)
