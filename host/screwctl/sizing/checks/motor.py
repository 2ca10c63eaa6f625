"""The motor against the load, and a stalled motor against the screw."""

from collections.abc import Iterator

from screwctl.files.estimates import STATED_FIGURES
from screwctl.sizing.catch import catching
from screwctl.sizing.checks.check import Check, judge, unchecked
from screwctl.sizing.directions import least_limits_mm_s, moves_both_ways
from shared_calc import strength
from shared_calc.design import Design
from shared_calc.drive import MOTOR_LIMIT, Drive
from shared_calc.refusal import SLACK, at_least, at_most, figure
from shared_calc.schema import SCHEMA
from shared_calc.settings import Settings

_STRONGER = {
    "buckling": "use a thicker or shorter screw, or hold its ends more firmly (screw.ends)",
    "screw yield": "use a thicker screw",
    "nut.max_pressure": "use a longer or stronger nut",
    "nut.load_rating": "use a nut with a higher rating",
    "load.max_thrust": "raise load.max_thrust",
}


def checks(design: Design) -> Iterator[Check]:
    drive = design.drive
    if not drive:
        yield overloaded(design) or unchecked("Motor torque", "N*m", " and ".join(missing(design)))
        return
    yield _torque(design, drive)
    if design.settings.has("motion.max_speed") and moves_both_ways(drive):
        for name, key, other in (
            ("Motor speed", MOTOR_LIMIT, "a higher motor.supply or a motor of lower inductance"),
            ("Step rate", "driver.max_step_rate", "fewer motor.microsteps"),
        ):
            limit_mm_s = least_limits_mm_s(drive)[key]
            remedy = f"run at {at_most(limit_mm_s)} mm/s or less, or use {other}"
            yield judge(
                name,
                design.settings["motion.max_speed"],
                limit_mm_s,
                "mm/s",
                remedy,
                otherwise="limited",
            )
    if catch := catching(design):
        yield judge(
            "Catching a halt",
            design.settings["motion.max_speed"] or catch.top_speed_mm_s,
            catch.limit_mm_s,
            "mm/s",
            "with no brake, the motor alone must stop the load at a sudden halt, and may slip if "
            f"it is too fast; run at {at_most(catch.limit_mm_s)} mm/s or less, or fit a brake",
            otherwise="limited",
        )

    yield stall_thrust(design, drive)


def stall_thrust(design: Design, drive: Drive) -> Check:
    stall_n = drive.run_current_a * drive.stall_thrust_n_per_a * (1 - 1e-12)
    limit_n, limit_name = min(strength.thrust_limits_n(design.settings, design.screw))
    is_refused = drive.run_current_a > drive.cap_a * SLACK
    most_a = at_most(limit_n / drive.stall_thrust_n_per_a)
    stronger = _STRONGER[limit_name]
    remedy = f"keep the axis from running into anything, or {stronger}"
    if drive.hand_set_a and _needed_a(design, drive) < float(most_a):
        remedy = f"keep the current to {most_a} A or less, or {stronger}"
    return judge(
        "Stall thrust",
        stall_n,  # a current that is set at the cap gives the limit itself, but for rounding
        limit_n,
        "N",
        remedy,
        otherwise="fail" if is_refused else "warning",
    )


def missing(design: Design) -> list[str]:
    """The keys that would let the motor be checked."""
    settings = design.settings
    keys = [key for key in STATED_FIGURES if not settings.has(key)]
    keys = ["motor.model"] if len(keys) == len(STATED_FIGURES) else keys
    return keys + ["motor.supply"] * (not settings.has("motor.supply"))


def overloaded(design: Design) -> Check | None:
    """For a motor that is only partly described: a failure that no missing key could mend."""
    settings, load = design.settings, design.load
    if not settings.has("motor.holding_torque"):
        return None
    usable_nm = settings["motor.holding_torque"] / settings["motor.safety_factor"]
    if settings.has("motor.rated_current"):
        best_supply = {"motor.supply": SCHEMA["motor.supply"][2][1]}
        if best := Design(Settings(settings.given | best_supply)).drive:
            usable_nm = best.usable_torque_nm
    steady_nm = max(load.steady_torque_nm(direction) for direction in (1, -1))
    remedy = "use a finer lead, a gear, a lighter load or a stronger motor and driver"
    check = judge("Motor torque", steady_nm, usable_nm, "N*m", remedy)
    return check if check["verdict"] == "fail" else None


def _peak_nm(design: Design, drive: Drive) -> float:
    steady_nm = max(drive.up.worst_steady_torque_nm, drive.down.worst_steady_torque_nm)
    return steady_nm + design.load.inertia_torque_nm(design.settings["motion.acceleration"] or 0)


def _needed_a(design: Design, drive: Drive) -> float:
    return drive.motor.current_a(_peak_nm(design, drive) * drive.safety_factor)


def _torque(design: Design, drive: Drive) -> Check:
    peak_nm = _peak_nm(design, drive)
    remedy = _torque_remedy(design, drive, peak_nm * drive.safety_factor)
    check = judge(
        "Motor torque", peak_nm, drive.usable_torque_nm, "N*m", remedy, otherwise="limited"
    )
    return check if moves_both_ways(drive) else check | {"verdict": "fail"}


def _torque_remedy(design: Design, drive: Drive, needed_nm: float) -> str:
    settings, needed_a = design.settings, drive.motor.current_a(needed_nm)
    stall_n = needed_a * drive.stall_thrust_n_per_a
    caps = {name for _, name in drive.current_limits_a}
    for limit_n, name in sorted(strength.thrust_limits_n(settings, design.screw)):
        if stall_n > limit_n and name in caps:
            return (
                f"a motor that is strong enough for this load would push with {figure(stall_n)} N "
                f"in a jam, past the limit set by {name}; raise that limit, or lower the load or "
                "motion.acceleration"
            )
    others = "or use a finer lead or a lower motion.acceleration"
    if needed_a > drive.motor.rated_a or needed_a <= drive.most_a:
        return f"use a motor and driver that give {at_least(needed_nm)} N*m or more, {others}"
    return f"allow {at_least(needed_a)} A or more ({drive.describe_most_current()}), {others}"
