"""Plans the sensors' limits, and the set for a motor that has caught its load."""

from screw_actuator.constants import timing
from screw_actuator.interrupt.words import limits
from screw_actuator.planning.sets import copy_set, gripping_set, period_cycles, plan_quick_stop
from shared_calc.current import FLAGS_A

TYPE_CHECKING = False
if TYPE_CHECKING:
    from screw_actuator.axis.plan import Plan
    from screw_actuator.viper import ptr32
    from shared_calc.design import Design

_FAR_FULL_STEPS = 2.25  # more than a rotor at rest can lag, with the worst measured encoder's error
_LOOSE_FULL_STEPS = 1.25
_HANGING_SHARE = 0.2  # of the force limit; a heavier load is taken to hang on the cell
_LEAST_METERED = (8, 2000)  # microsteps and counts; fewer are too coarse for a load angle


def plan_sensors(plan: "Plan", design: "Design", grip: "tuple[float, bool] | None") -> None:
    """`grip` is that of a push that still presses."""
    new, plan.n_per_count = plan.limits, 0.0
    if plan.wiring.encoder_pin is not None:
        _plan_encoder(plan, design)
        copy_set(new, limits.SET, new, limits.USUAL_SET)  # now with its limits of error
    if plan.wiring.cell_pins:
        _plan_cell(plan, design)
    copy_set(_caught_set(plan), limits.SET, new, limits.CAUGHT_SET)
    if grip:
        copy_set(gripping_set(new, plan, *grip), limits.SET, new)


def _plan_encoder(plan: "Plan", design: "Design") -> None:
    from shared_calc.sensors import encoder_units

    settings, holding, new = design.settings, design.holding, plan.limits
    pulse_units, count_units = encoder_units(settings)
    counts, sign = settings["encoder.counts_per_rev"], -1 if settings["encoder.reversed"] else 1
    plan.counts_per_rev = sign * counts
    new[limits.STEP_UNITS] = step_units = pulse_units * plan.microsteps
    new[limits.PULSE_UNITS], new[limits.MOST_COUNTS] = pulse_units, counts // 2
    new[limits.COUNT_UNITS] = sign * new[limits.SIGN] * count_units
    new[limits.JITTER_UNITS] = 3 * count_units
    new[limits.SLIP_UNITS] = slip_units = round(settings["encoder.slip_limit"] * step_units)
    new[limits.ERROR_LIMITS], new[limits.ERROR_LIMITS + 1] = -slip_units, slip_units
    new[limits.FAR_UNITS] = round(_FAR_FULL_STEPS * step_units)
    new[limits.CREEP_UNITS] = creep_units = round(settings["encoder.creep_limit"] * step_units)
    new[limits.LOOSE_UNITS] = min(creep_units, round(_LOOSE_FULL_STEPS * step_units))
    new[limits.MAY_SLIP], new[limits.OTHER_MOTORS] = holding.may_slip, settings["motor.count"] - 1
    new[limits.GUARDS] = holding.brake_fitted or holding.loaded or holding.load_unstated
    if plan.microsteps >= _LEAST_METERED[0] and counts >= _LEAST_METERED[1]:
        new[limits.TURN_STEPS] = plan.drive.steps_per_rev
    while step_units >> new[limits.LAG_SHIFT] >= 1024:
        new[limits.LAG_SHIFT] += 1


def _plan_cell(plan: "Plan", design: "Design") -> None:
    settings, new = design.settings, plan.limits
    plan.n_per_count = settings["load_cell.force_per_count"] or 0.0
    new[limits.HAS_CELL], new[limits.ZERO_COUNTS] = 1, settings["load_cell.zero_counts"]
    most_n = settings["load_cell.max_force"]
    if most_n:
        new[limits.MOST_FORCE] = plan.force_counts(most_n)
        if abs(design.load.force_n * settings["motor.count"]) > _HANGING_SHARE * most_n:
            new[limits.WEIGHT_WAY] = plan.falls_way


def _caught_set(plan: "Plan") -> "ptr32":
    """The most current, and no speed from which a dead halt would drop the load.

    A worn brake may still hold, so the coils are tested before it lets go. That is done at the full
    current, and gently enough for the load to follow if the brake does not hold it.
    """
    usual, top_a = plan.limits, plan.drive.top_current_a
    new = gripping_set(usual, plan, top_a, True)
    plan_quick_stop(new, plan, top_a)
    for index in (limits.TOP_SPEED, limits.TOP_SPEED + 1):
        new[index] = min(new[index], new[limits.DEAD_HALT_SPEED])
    # The turn back is twice the step of speed, and the flags must mean something.
    halt_steps_s = new[limits.DEAD_HALT_SPEED] / timing.WORDS_PER_HZ / plan.microsteps
    steps_s = min(timing.TEST_FULL_STEPS_S, halt_steps_s / 3)
    speed = steps_s * timing.WORDS_PER_HZ * plan.microsteps
    if usual[limits.FLAGS_SPEED] < speed < new[limits.COIL_TOP_SPEED] and top_a >= FLAGS_A:
        new[limits.TEST_STEPS] = usual[limits.TEST_STEPS]
        new[limits.TEST_CYCLES] = period_cycles(plan, steps_s)
        new[limits.TEST_CODE] = new[limits.HOLD_CODE]
        new[limits.TEST_DRAGS] = timing.DRAG_FULL_STEPS
    return new
