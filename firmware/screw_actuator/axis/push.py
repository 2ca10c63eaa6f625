"""Moves until the load cell reads a force, and holds it. The tick ends the move at that force."""

import json

from screw_actuator.axis import orders
from screw_actuator.constants import codes
from screw_actuator.constants import layout as at
from screw_actuator.interrupt.grip import grip
from shared_calc.holding import LOCKS
from shared_calc.push import USUAL_REV_S, current_a
from shared_calc.refusal import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from screw_actuator.axis.axis import Axis
    from screw_actuator.axis.sensors import Sensors

_SAMPLES_TO_GO = 8  # it slows so that the rest of the force would take this many
_LEAST_RISE_SHARE = 0.004  # of the force, in one sample
_MOST_SLOWING = 4  # at one sample
_SLOWEST = 64  # the first speed over the last
_NOISE_COUNTS = 600
_SLACK_SHARE = 0.1


def push(
    axis: "Axis", sensors: "Sensors", force_n: float, distance_nm: int, speed_mm_s: "float | None"
) -> float:
    """Returns the speed that it starts at."""
    s, drive = axis.words, axis.drive
    if force_n <= 0 or not distance_nm:
        raise Refusal("BAD_ARGUMENT", "give a force above 0, and a distance whose sign is the way")
    way = 1 if distance_nm > 0 else -1
    code = axis.driver.code(current_a(axis.design, force_n, way))
    orders.check_at_rest(axis, "push")
    sensors.await_cell()
    counts = sensors.counts(force_n)
    if s[at.SURE_FORCE] >= counts:
        raise Refusal("REACHED", "the load cell already reads that force or more; back away first")
    usual_mm_s = min(USUAL_REV_S * drive.mm_per_motor_rev, drive.envelope(way).max_speed_mm_s)
    s[at.PUSH_FORCE] = counts
    try:
        speed_mm_s = orders.move_by(axis, distance_nm, speed_mm_s or usual_mm_s)
    except Refusal:
        s[at.PUSH_FORCE] = 0
        raise
    s[at.GRIP_CODE] = code
    if not s[at.SLACK_FORCE]:  # else the last push still presses
        s[at.SLACK_FORCE] = s[at.SURE_FORCE] + int(_SLACK_SHARE * (counts - s[at.SURE_FORCE])) + 1
    axis.call(grip, codes.TO_BACK_OFF)
    sensors.result = "{}"
    axis.routine = _approach(axis, sensors, counts)
    return speed_mm_s


def _approach(axis: "Axis", sensors: "Sensors", counts: int) -> "Iterator[None]":
    """Slows as the force nears its goal, since the axis runs on for a few samples after it."""
    s = axis.words
    samples, before = s[at.CELL_SAMPLES], s[at.SURE_FORCE]
    top_speed = s[at.WANTED_SPEED]
    must_hold = axis.design.holding.verdict != LOCKS
    while s[at.ACTIVE] or s[at.PHASE] > codes.HELD:
        if must_hold and s[at.PHASE] > codes.PROVING:  # no sooner, or there would be no coil test
            must_hold = False
            axis.call(grip, codes.TO_HOLD)
        new_samples, risen = s[at.CELL_SAMPLES] - samples, s[at.SURE_FORCE] - before
        is_clear = abs(risen) > _NOISE_COUNTS or new_samples > _SAMPLES_TO_GO
        if new_samples > 1 and is_clear and s[at.PUSH_FORCE] and s[at.SPEED]:
            samples, before = samples + new_samples, before + risen
            wanted = max((counts - before) / _SAMPLES_TO_GO, _LEAST_RISE_SHARE * counts)
            excess = min(risen / new_samples / wanted, _MOST_SLOWING)
            if excess > 1 and before > s[at.SLACK_FORCE]:
                slower = min(int(abs(s[at.SPEED]) / excess), s[at.WANTED_SPEED])
                s[at.WANTED_SPEED] = max(1, top_speed // _SLOWEST, slower)
        yield
    is_reached, s[at.PUSH_FORCE] = not s[at.PUSH_FORCE] or s[at.SURE_FORCE] >= counts, 0
    sensors.result = json.dumps({"reached": is_reached, "force_n": sensors.force_n()})
