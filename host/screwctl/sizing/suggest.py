"""The catalogue's screws and motors that would do a job, by the rules that a board enforces."""

from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import islice
from typing import Any

from screwctl import catalogue
from screwctl.errors import InputError
from screwctl.files import designation
from screwctl.files.resolve import MOTOR_FIGURES, motor, resolve
from shared_calc import rules, strength
from shared_calc.current import TmcChip
from shared_calc.design import Design
from shared_calc.refusal import SLACK, at_least, figure
from shared_calc.settings import Settings

SHOWN_PER_FORM = 5

_NUT_LENGTH_PER_DIAMETER = 1.5
_BEYOND_TRAVEL_MM = 50
_RAMP_S = 0.1
# What belongs to the parts that are being chosen. The brake that each screw needs is reported.
_CHOSEN = {
    "screw.thread", "screw.form", "screw.lead", "screw.starts", "screw.flank_angle",
    "screw.thread_depth", "screw.major_diameter", "screw.mean_diameter", "screw.root_diameter",
    *MOTOR_FIGURES,
    "motor.model", "motor.steps_per_rev", "motor.curve", "motor.run_current",
    "nut.length", "nut.load_rating", "brake.holding_torque",
}  # fmt: skip
_SLIDING_NUT = ("nut.friction", "nut.material", "nut.lubrication", "nut.max_pressure", "nut.max_pv")


def suggest(
    stated: dict[str, Any],
    options: dict[str, Any],
    everything: bool,
    most_motors: int | None = None,
) -> dict[str, Any]:
    """`stated` is an actuator file's keys, if there is a file; `options` go over them."""
    job = job_of(stated, options)
    forms = {"": [options["screw.thread"]]} if "screw.thread" in options else catalogue.screws()
    obstacles: Counter[str] = Counter()
    screws = [
        screw
        for names in forms.values()
        for screw in islice(
            _fitting(job, names, obstacles, most_motors), None if everything else SHOWN_PER_FORM
        )
    ]
    if screws:
        advice = (
            "--json lists every motor that would work. "
            + (
                ""
                if everything or "screw.thread" in options
                else "These are the thinnest screws of each form of thread; --all lists the rest. "
            )
            + "Put your choice in the actuator file, and check that." * bool(stated)
        ).strip()
    else:
        advice = (
            "No catalogue screw and motor do this job. The limit that rules out the most is "
            f"{obstacles.most_common(1)[0][0]}; try less load or speed, a shorter screw, a higher "
            "supply or a stronger driver."
        )
    return {"ok": bool(screws), "job": _describe(job), "screws": screws, "advice": advice}


def job_of(stated: dict[str, Any], options: dict[str, Any]) -> dict[str, Any]:
    """The keys that hold for every choice of parts, with what is assumed."""
    if "motion.travel" in options:
        stated = {key: value for key, value in stated.items() if key != "screw.length"}
    if "board.driver" in options:
        stated = {key: value for key, value in stated.items() if not key.startswith("board.")}
    job = {key: value for key, value in (stated | options).items() if key not in _CHOSEN}
    if not any(job.get(key) for key in ("load.mass", "load.force", "load.drag")):
        raise InputError("--load: missing; give it, or load.mass or load.force in the file")
    if "motion.max_speed" not in job:
        raise InputError("--speed: missing; give it, or motion.max_speed in the file")
    if "screw.length" not in job:
        if "motion.travel" not in job:
            raise InputError("--travel: missing; give it, or screw.length in the file")
        low_mm, high_mm = job["motion.travel"]
        job = {
            "screw.length": high_mm - low_mm + _BEYOND_TRAVEL_MM,
            "screw.ends": "fixed-simple",
        } | job
    if job.get("board.driver") == "step-dir" and "driver.current" not in job:
        # Its current is set by hand, to whatever the chosen motor needs.
        job = {key: value for key, value in job.items() if not key.startswith("board.")}
    if job.get("board.driver") == "tmc2209":
        chip = TmcChip(Settings(job))
        low_v, high_v = chip.supply_range_v
        if not low_v <= job.get("motor.supply", 24) <= high_v:
            raise InputError(f"--supply: this board's {chip.name} takes {low_v} to {high_v} V")
    if "nut.friction" not in job:
        job = {"nut.material": "bronze", "nut.lubrication": "oiled"} | job
    return {
        "motor.supply": 24,
        "motion.acceleration": min(1e5, max(0.01, job["motion.max_speed"] / _RAMP_S)),
    } | job


def _describe(job: dict[str, Any]) -> str:
    settings = Settings(job)
    loads = (
        [f"{figure(job['load.mass'])} kg at {settings['load.incline']:g} deg"]
        if job.get("load.mass")
        else []
    )
    loads += [f"{figure(job[key])} N" for key in ("load.force", "load.drag") if job.get(key)]
    train = f"Torques are those of one of {job.get('motor.count')} screws. " * (
        settings["motor.count"] > 1
    )
    if settings.has("motor.gear_ratio"):
        train += f"The gear is {job['motor.gear_ratio']}, and the Torque column is at the screw. "
    nut = " ".join(job[key] for key in ("nut.lubrication", "nut.material") if key in job)
    driver = job.get("board.name", "a driver that can deliver the current")
    return (
        f"To move {' and '.join(loads)} at {figure(job['motion.max_speed'])} mm/s and "
        f"{figure(job['motion.acceleration'])} mm/s^2, on a {settings['screw.ends']} screw of "
        f"{figure(job['screw.length'])} mm, with {job['motor.supply']:g} V and {driver}. "
        f"{train}A sliding nut is {nut or 'of the stated friction'}, "
        f"and {_NUT_LENGTH_PER_DIAMETER:g} diameters long."
    )


def _fitting(
    job: dict[str, Any], names: list[str], obstacles: Counter[str], most_motors: int | None
) -> Iterator[dict[str, Any]]:
    threads = {name: designation.read(name) for name in names}
    for name, thread in sorted(threads.items(), key=lambda item: item[1].major_mm):
        values = job | {"screw.thread": name}
        if thread.profile == "ball":
            values = {key: value for key, value in values.items() if key not in _SLIDING_NUT}
        values = resolve(values | {"nut.length": _NUT_LENGTH_PER_DIAMETER * thread.major_mm})
        bare = Design(Settings(values))
        if obstacle := _screw_obstacle(bare):
            obstacles[obstacle] += 1
            continue
        torque_nm = bare.load.peak_force_n * bare.screw.total_arm_m(True, True)
        needed_nm = torque_nm / bare.load.gear_ratio * bare.settings["motor.safety_factor"]
        able = (
            {"model": model, "run_current_a": current_a}
            for model, figures in _motors().items()
            if figures["motor.holding_torque"] > needed_nm
            and (current_a := _run_current_a(Design(Settings(values | figures))))
        )
        if not (working := list(islice(able, most_motors))):
            obstacles["the motor's torque at this speed"] += 1
            continue
        holding = bare.holding
        braked = holding.brake_required or holding.may_slip
        needs_nm = holding.brake_needs_nm
        yield {
            "thread": name,
            "nut_length_mm": None if bare.screw.is_ball else values["nut.length"],
            "holding": holding.verdict,
            "brake": "none"
            if not braked
            else f"{at_least(needs_nm)} N*m or more"
            if needs_nm
            else "any",
            "brake_needs_nm": needs_nm if braked else None,
            "raise_torque_nm": torque_nm,
            "motors": working,
        }


@cache
def _motors() -> dict[str, dict[str, Any]]:
    """The weakest first, but those of 0.9 degrees after all the usual ones."""
    rows = {name: row for name, row in catalogue.table("motors").items() if "has_screw" not in row}
    names = sorted(rows, key=lambda n: (rows[n].get("steps_per_rev", 0), rows[n]["holding_torque"]))
    return {name: motor({"motor.model": name}) for name in names}


def _screw_obstacle(design: Design) -> str | None:
    settings, screw, force_n = design.settings, design.screw, design.load.peak_force_n
    limit_n, name = min(strength.thrust_limits_n(settings, screw))
    if force_n > limit_n:
        return name
    limit_mm_s, name = min(strength.speed_limits_mm_s(settings, screw, force_n))
    return name if settings["motion.max_speed"] > limit_mm_s else None


def _run_current_a(design: Design) -> float | None:
    """None unless a board would run the design at its full speed, and no crash harm it."""
    assert design.drive is not None
    stall_n = design.drive.run_current_a * design.drive.stall_thrust_n_per_a
    bears_a_crash = (
        stall_n <= min(strength.thrust_limits_n(design.settings, design.screw))[0] * SLACK
    )
    sound = (
        bears_a_crash
        and runs_in_full(design)
        and all(broken.code == "NO_BRAKE" for broken in rules.violations(design))
    )
    return design.drive.run_current_a if sound else None


def runs_in_full(design: Design) -> bool:
    settings, drive = design.settings, design.drive
    return drive is not None and all(
        way.max_speed_mm_s * SLACK >= settings["motion.max_speed"]
        and min(way.acceleration_mm_s2, way.deceleration_mm_s2) >= settings["motion.acceleration"]
        for way in (drive.up, drive.down)
    )
