"""Turns the StallGuard readings of free runs into the highest reading that counts as a stall.

On the one machine whose readings are published, a stall read at most 79 % of the free reading, a
heavier load at least 85 %, and a free run dipped to about 2 once in each turn of the field.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

_LIMIT_SHARE = 0.82  # of the usual reading
_STALL_SHARE = 0.79
_FLOOR_SHARE = 0.95  # of the lowest usual reading
_DIP_SHARE = 0.5  # of the upper quartile; anything lower is a dip
_LEAST_USUAL = 80  # below this, a stall differs from a free run by only a few counts
_LEAST_READINGS = 20
_MOST_READING = 510


@dataclass(frozen=True)
class FreeRun:
    """Without the dips: the median reading, and the one that nine in ten reach."""

    usual: float
    floor: float


def free_run(readings: Sequence[int]) -> FreeRun | None:
    """None if there are too few, or if most of them are dips."""
    if len(readings) < _LEAST_READINGS:
        return None
    ordered = sorted(readings)
    kept = [value for value in ordered if value > _DIP_SHARE * ordered[3 * len(ordered) // 4]]
    if 2 * len(kept) < len(ordered) or median(kept) < _LEAST_USUAL:
        return None
    return FreeRun(median(kept), kept[len(kept) // 10])


def stall_limit(runs: Sequence[FreeRun | None]) -> int:
    """For runs at one speed and direction, but other currents. It is 0 if nothing can be seen."""
    seen = [run for run in runs if run]
    if not seen or len(seen) < len(runs):
        return 0
    wanted = _LIMIT_SHARE * max(run.usual for run in seen)
    return round(min(wanted, _FLOOR_SHARE * min(run.floor for run in seen), _MOST_READING))


def catches_every_stall(limit: int, usual: float) -> bool:
    return limit >= _STALL_SHARE * usual
