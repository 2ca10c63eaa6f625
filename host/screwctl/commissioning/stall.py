"""Learns what StallGuard reads in free runs, and stores the limits that mean a stall."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import pairwise
from math import ceil, log, sqrt

from screwctl.api.axis import Axis
from screwctl.base.prose import millimetres
from screwctl.commissioning.course import (
    Stretch,
    go_to,
    longest_run_mm,
    ramps_mm,
    round_trip,
    taken,
)
from screwctl.commissioning.stall_limits import FreeRun, catches_every_stall, free_run, stall_limit
from screwctl.errors import FaultError, InputError, LinkError, RefusedError, ScrewctlError
from screwctl.link.arguments import plain_number
from screwctl.link.samples import Sample
from shared_calc.design import Design
from shared_calc.refusal import figure

KEYS = ("stall.speeds", "stall.positive", "stall.negative")

_MOST_SPEEDS = 8
_SLOWEST_REV_S = 0.6  # no stall has been measured at a lower speed
_SPEED_RATIO = 1.3  # between neighbours, where the list is long enough
_STEADY_S, _LEAST_STEADY_S = 0.7, 0.2
_RATE_HZ = 397  # a little faster than the board reads the driver
_RETRY_SHARE = 0.985  # of a speed at which the readings may keep step with the dips
_NAMES = {1: "positive", -1: "negative"}


@dataclass(frozen=True)
class SpeedLimits:
    """By direction. A reading is None if it was of no use, and its limit is then 0."""

    speed_mm_s: float
    speed_rpm: float
    free_readings: dict[str, float | None]
    limits: dict[str, int]


@dataclass(frozen=True)
class StallLimits:
    """`settings` are those that were stored. `blind` says in sentences where stalls go unseen."""

    speeds: list[SpeedLimits]
    settings: dict[str, list[float]]
    blind: list[str]


def calibrate_stall(axis: Axis, distance_mm: float | None = None) -> StallLimits:
    """Each run is at least `distance_mm` long. If anything fails, the settings are put back."""
    least_mm = 0.0 if distance_mm is None else plain_number("distance", distance_mm)
    with taken(axis):
        design = axis.design()
        _check_driver(design)
        span_mm = design.settings["motion.travel"][1] - design.settings["motion.travel"][0]
        if distance_mm is not None and not 0 < least_mm <= span_mm:
            raise InputError(f"the distance must be above 0 and at most {millimetres(span_mm)}")
        speeds_mm_s = _speeds_mm_s(design)
        before = {key: design.settings.given.get(key) for key in KEYS}
        with _undone_on_failure(axis, before), round_trip(axis, design) as start_mm:
            runner = _Runner(axis, design, start_mm, least_mm)
            blank = [_limits(design, speed, {}) for speed in speeds_mm_s]
            axis.change_settings(_settings(blank))  # the board reports only at stored speeds
            learned = [_limits(design, speed, runner.learn(speed)) for speed in speeds_mm_s]
            if not any(any(row.limits.values()) for row in learned):
                raise RefusedError(
                    "the driver's readings were too low at every speed to tell a stall from a "
                    "free run; try a higher speed or another current, or fit an encoder",
                    "TRIAL",
                )
            axis.change_settings(_settings(learned))
            runner.verify(speeds_mm_s)
    return StallLimits(learned, _settings(learned), list(_blind_spots(design, learned)))


class _Runner:
    def __init__(self, axis: Axis, design: Design, start_mm: float, least_mm: float) -> None:
        self._axis, self._design, self._drive = axis, design, design.complete()[0]
        self._start_mm, self._least_mm = start_mm, least_mm

    def learn(self, speed_mm_s: float) -> dict[int, list[FreeRun | None]]:
        stretch, runs = self._stretch(speed_mm_s), {}
        for way in self._ways(stretch, speed_mm_s):
            runs[way] = [self._read(stretch, way, speed_mm_s)]
            if self._homes_on_less(way, speed_mm_s):
                runs[way] += self._read_as_when_homing(stretch, way, speed_mm_s)
        return runs

    def verify(self, speeds_mm_s: list[float]) -> None:
        """With the limits in force: between the stored speeds, and at those that matter most."""
        between = [sqrt(low * high) for low, high in pairwise(speeds_mm_s)]
        usual = [speed for speed in speeds_mm_s if speed in _usual_speeds_mm_s(self._design)]
        for speed_mm_s in sorted(between + usual) or speeds_mm_s:
            stretch = self._stretch(speed_mm_s)
            for way in self._ways(stretch, speed_mm_s):
                go_to(self._axis, stretch.end_mm(-way))
                try:
                    self._axis.move_to(stretch.end_mm(way), speed_mm_s)
                except FaultError as error:
                    if error.code != "STALL":
                        raise
                    raise FaultError(
                        f"a run at {figure(speed_mm_s)} mm/s tripped the new limits, so they were "
                        "not kept; look for a stiff spot, clear the fault, and try a longer "
                        "--distance",
                        error.code,
                    ) from error

    def _stretch(self, speed_mm_s: float) -> Stretch:
        design = self._design
        length_mm = max(self._least_mm, ramps_mm(design, speed_mm_s) + _STEADY_S * speed_mm_s)
        return Stretch.beside(self._start_mm, min(length_mm, longest_run_mm(design)), design)

    def _ways(self, stretch: Stretch, speed_mm_s: float) -> list[int]:
        ways = (stretch.away, -stretch.away)
        return [way for way in ways if speed_mm_s <= self._drive.envelope(way).max_speed_mm_s]

    def _read(self, stretch: Stretch, way: int, speed_mm_s: float) -> FreeRun | None:
        go_to(self._axis, stretch.end_mm(-way))
        if run := self._run(stretch.end_mm(way), speed_mm_s):
            return run
        go_to(self._axis, stretch.end_mm(-way))
        return self._run(stretch.end_mm(way), _RETRY_SHARE * speed_mm_s)

    def _run(self, end_mm: float, speed_mm_s: float) -> FreeRun | None:
        samples: list[Sample] = []
        with self._axis.streaming(samples.append, _RATE_HZ):
            self._axis.move_to(end_mm, speed_mm_s)
        steady = (s for s in samples if abs(abs(s.speed_mm_s) / speed_mm_s - 1) < 0.005)
        return free_run([s.stallguard for s in steady if s.stallguard is not None])

    def _homes_on_less(self, way: int, speed_mm_s: float) -> bool:
        design, settings = self._design, self._design.settings
        envelope = self._drive.envelope(way)
        if settings["homing.method"] != "sensorless" or settings["homing.direction"] != _NAMES[way]:
            return False
        homing_a = self._drive.move_current_a(envelope.peak_torque_nm * _homing_margin(design))
        homing_mm_s = min(design.homing_speed_mm_s(), envelope.max_speed_mm_s)
        return homing_a < envelope.current_a and abs(speed_mm_s / homing_mm_s - 1) < 0.01

    def _read_as_when_homing(
        self, stretch: Stretch, way: int, speed_mm_s: float
    ) -> list[FreeRun | None]:
        """One run, in the homing direction only, with homing's margin and so with its current."""
        axis, key = self._axis, "motor.safety_factor"
        before = {key: self._design.settings.given.get(key)}
        go_to(axis, stretch.end_mm(-way))
        with _undone_on_failure(axis, before):
            axis.change_settings({key: _homing_margin(self._design)})
            run = self._run(stretch.end_mm(way), speed_mm_s)
            axis.change_settings(before)
        return [run]


@contextmanager
def _undone_on_failure(axis: Axis, before: Mapping[str, object]) -> Iterator[None]:
    try:
        yield
    except LinkError as error:
        raise LinkError(
            f"{error}. The board may still have this calibration's own {', '.join(before)}, so "
            "run screwctl configure with your actuator file",
            error.code,
        ) from error
    except BaseException:
        with suppress(ScrewctlError):
            axis.stop_own()
        if any(axis.settings().given.get(key) != value for key, value in before.items()):
            axis.change_settings(before)
        raise


def _check_driver(design: Design) -> None:
    drive = design.complete()[0]
    if not (drive.chip and drive.chip.has_stallguard):
        remedy = "with this driver, fit an encoder to see one"
        if design.settings.has("encoder.a_pin"):
            remedy = "your encoder already sees one, and needs no calibration"
        raise RefusedError(
            f"only a TMC2209 or TMC2226 on the UART can report a stall; {remedy}", "NO_SENSOR"
        )
    if not drive.is_stealth:
        raise RefusedError(
            "the driver reports a stall only in its stealth mode; set motor.chopper to stealth, "
            "or rely on an encoder, which sees a stall in either mode",
            "NO_SENSOR",
        )


def _homing_margin(design: Design) -> float:
    return float(min(design.settings[f"{part}.safety_factor"] for part in ("homing", "motor")))


def _usual_speeds_mm_s(design: Design) -> set[float]:
    drive = design.complete()[0]
    tops = {way.max_speed_mm_s for way in (drive.up, drive.down)}
    return tops | {
        min(design.homing_speed_mm_s(), *tops),
        min(design.homing_speed_mm_s(), max(tops)),
    }


def _speeds_mm_s(design: Design) -> list[float]:
    """The top and homing speeds and the slowest, with the widest gaps between them filled."""
    slowest_mm_s = _SLOWEST_REV_S * design.load.mm_per_motor_rev
    usual = _usual_speeds_mm_s(design)
    top_mm_s = max(usual)
    while ramps_mm(design, top_mm_s) + _LEAST_STEADY_S * top_mm_s > longest_run_mm(design):
        top_mm_s *= 0.95
        if top_mm_s < slowest_mm_s:
            break
    if top_mm_s < slowest_mm_s:
        raise RefusedError(
            f"StallGuard cannot see a stall below {figure(slowest_mm_s)} mm/s, and this axis "
            "cannot run steadily that fast; raise motion.max_speed or motion.acceleration, or "
            "fit an encoder",
            "TRIAL",
        )
    fixed: list[float] = []
    for speed in sorted({top_mm_s, slowest_mm_s, *usual}, reverse=True):
        if slowest_mm_s <= speed <= top_mm_s and (not fixed or speed < 0.995 * fixed[0]):
            fixed.insert(0, speed)
    widths = [log(high / low) for low, high in pairwise(fixed)]
    parts = [1] * len(widths)
    wanted = sum(ceil(width / log(_SPEED_RATIO)) for width in widths)
    while sum(parts) < min(wanted, _MOST_SPEEDS - 1):
        parts[max(range(len(parts)), key=lambda gap: widths[gap] / parts[gap])] += 1
    return [
        low * (high / low) ** (index / count)
        for (low, high), count in zip(pairwise(fixed), parts, strict=True)
        for index in range(count)
    ] + fixed[-1:]


def _limits(
    design: Design, speed_mm_s: float, runs: Mapping[int, list[FreeRun | None]]
) -> SpeedLimits:
    by_name = {name: runs.get(way, [None]) for way, name in _NAMES.items()}
    return SpeedLimits(
        speed_mm_s,
        round(60 * speed_mm_s / design.load.mm_per_motor_rev, 1),
        {name: found[0].usual if found[0] else None for name, found in by_name.items()},
        {name: stall_limit(found) for name, found in by_name.items()},
    )


def _settings(rows: list[SpeedLimits]) -> dict[str, list[float]]:
    limits = {
        f"stall.{name}": [float(row.limits[name]) for row in rows] for name in _NAMES.values()
    }
    return {"stall.speeds": [row.speed_rpm for row in rows]} | limits


def _blind_spots(design: Design, rows: list[SpeedLimits]) -> Iterator[str]:
    drive = design.complete()[0]
    yield f"below {figure(rows[0].speed_mm_s)} mm/s"
    yield "while the axis speeds up or slows down, and in moves too short to reach a steady speed"
    if rows[-1].speed_mm_s < max(_usual_speeds_mm_s(design)):
        yield f"above {figure(rows[-1].speed_mm_s)} mm/s, for which the travel is too short"
    if rows[-1].speed_mm_s > drive.stall_window_mm_s[1]:
        yield (
            f"perhaps above {figure(drive.stall_window_mm_s[1])} mm/s, where the driver's maker "
            "calls the reading unreliable"
        )
    for way, name in _NAMES.items():
        weak = [
            figure(row.speed_mm_s)
            for row in rows
            if row.speed_mm_s <= drive.envelope(way).max_speed_mm_s
            and not catches_every_stall(row.limits[name], row.free_readings[name] or 1)
        ]
        if weak:
            yield (
                f"near {', '.join(weak)} mm/s in the {name} direction, where the free readings "
                "were too low or too unsteady"
            )
    if design.settings["motor.count"] > 1:
        yield "when only one of the motors stalls"
