"""Draws a log's force against its position, as for a press or a tensile test."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from screwctl.base.prose import counted, millimetres, newtons
from screwctl.logs.numbers import Floats
from screwctl.logs.outline import kept_indices
from screwctl.logs.palette import BLUE, GREY, ORANGE
from screwctl.logs.reader import Block

_BINS, _MOST_POINTS = 10_000, 200_000
_POSITIONS = {
    "measured_position_mm": "position, mm (measured at the motor's shaft)",
    "position_mm": "position, mm (counted steps)",
}


@dataclass(frozen=True)
class ForceCurve:
    rows: int
    position_mm: Floats
    force_n: Floats
    position_label: str

    @property
    def peak(self) -> tuple[float, float]:
        """The position and the force where the force is greatest, pushing or pulling."""
        index = np.abs(self.force_n).argmax()
        return float(self.position_mm[index]), float(self.force_n[index])

    def describe_peak(self) -> str:
        return f"peak force {newtons(self.peak[1])} at {millimetres(self.peak[0])}"

    def __str__(self) -> str:
        return f"{counted(self.rows, 'row')} with a force, {self.describe_peak()}"


def force_curve_of(blocks: Iterable[Block], from_s: float, to_s: float) -> ForceCurve | None:
    """None if no row has both. The measured position is used if every row with a force has it."""
    points = {name: np.empty((3, 0)) for name in _POSITIONS}
    rows = dict.fromkeys(_POSITIONS, 0)
    for block in blocks:
        time_s, force_n = block.numbers["time_s"], block.numbers.get("force_n")
        if force_n is None or time_s[0] > to_s:
            break
        for name in _POSITIONS.keys() & block.numbers.keys():
            new = np.array([time_s, block.numbers[name], force_n])
            new = new[:, np.isfinite(new).all(axis=0) & (from_s <= time_s) & (time_s <= to_s)]
            rows[name] += new.shape[1]
            points[name] = _thinned(np.hstack([points[name], new]))
    name = max(rows, key=lambda name: rows[name])
    if not rows[name]:
        return None
    return ForceCurve(rows[name], points[name][1], points[name][2], _POSITIONS[name])


def draw_force_curve(curve: ForceCurve, title: str) -> Figure:
    figure = Figure(figsize=(8, 5.5), layout="constrained")
    axes = figure.subplots()
    axes.plot(curve.position_mm, curve.force_n, color=BLUE, linewidth=1.4)
    axes.plot(curve.position_mm[0], curve.force_n[0], "s", color=GREY, label="start")
    axes.plot(*curve.peak, "o", color=ORANGE, label=curve.describe_peak())
    axes.set(xlabel=curve.position_label, ylabel="force, N")
    axes.set_title(title, loc="left", parse_math=False)
    axes.grid(alpha=0.25)
    axes.ticklabel_format(useOffset=False)
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure


def _thinned(points: Floats) -> Floats:
    """The extremes of both the position and the force stay."""
    if points.shape[1] <= _MOST_POINTS:
        return points
    return points[:, np.union1d(*(kept_indices(points[0], row, _BINS) for row in points[1:]))]
