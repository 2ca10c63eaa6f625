"""The frictions that the board has kept since its nut was new, and their trend."""

from dataclasses import dataclass
from statistics import linear_regression

from screwctl.api.axis import Axis
from screwctl.errors import InputError, RefusedError


@dataclass(frozen=True)
class Entry:
    travel_mm: int
    friction: float


def friction_history(axis: Axis) -> list[Entry]:
    """Oldest first. A board with older firmware, or with no settings, has none."""
    try:
        return [Entry(*pair) for pair in axis.request("friction")["history"]]
    except (InputError, RefusedError) as error:
        if error.code not in ("BAD_COMMAND", "UNCONFIGURED"):
            raise
        return []


def trend_per_m(history: list[Entry]) -> float | None:
    """What a metre of travel adds to the friction, by least squares."""
    travels_m = [entry.travel_mm / 1000 for entry in history]
    if len(set(travels_m)) < 2:
        return None
    return linear_regression(travels_m, [entry.friction for entry in history]).slope


def describe(history: list[Entry]) -> list[str]:
    lines = [f"friction {e.friction:.3f} after {e.travel_mm / 1000:.3f} m" for e in history]
    per_m = trend_per_m(history)
    if per_m is not None and history[0].friction:
        first, last = history[0], history[-1]
        lines.append(
            f"The friction has changed by {last.friction / first.friction - 1:+z.0%} since it was "
            f"first measured. The trend is {per_m:+.2g} for each metre of travel."
        )
    return lines
