"""A log reduced to what a picture can show, in bounded memory. Every peak is kept."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from screwctl.base.prose import counted, millimetres, newtons, visible
from screwctl.link.samples import RESTART
from screwctl.logs.cycles import Repetitions, Trend
from screwctl.logs.numbers import Floats, to_count
from screwctl.logs.reader import TRACES, Block
from screwctl.logs.spans import Span, extend

BINS = 2000  # more than the pixels across a plot

_MOST_POINTS = 100_000
_NOTHING = ("", "none", "null", "nan", "na", "n/a", "#n/a", "-")


@dataclass
class Outline:
    rows: int = 0
    start_s: float = math.nan
    end_s: float = math.nan
    lost_samples: int = 0
    traces: dict[str, tuple[Floats, Floats]] = field(default_factory=dict)  # times, values
    released: list[Span] = field(default_factory=list)
    faults: dict[str, list[Span]] = field(default_factory=lambda: defaultdict(list))
    gaps: list[Span] = field(default_factory=list)
    restarts_s: list[float] = field(default_factory=list)
    trend: Trend | None = None  # if there are too many cycles to draw each

    @property
    def bin_s(self) -> float:
        return (self.end_s - self.start_s) / BINS

    def __str__(self) -> str:
        parts = [f"{counted(self.rows, 'row')} from {self.start_s:.3f} to {self.end_s:.3f} s"]
        if self.trend:
            parts.append(counted(self.trend.count, self.trend.noun))
        if len(positions_mm := self.traces.get("position_mm", ((), ()))[1]):
            low, high = millimetres(min(positions_mm)), millimetres(max(positions_mm))
            parts.append(f"position {low.removesuffix(' mm')} to {high}")
        if len(torques_nm := self.traces.get("torque_nm", ((), ()))[1]):
            parts.append(f"peak modelled torque {max(map(abs, torques_nm)):.3g} N*m")
        if "measured_torque_nm" in self.traces:
            parts.append(f"peak measured torque {self._peak('measured_torque_nm'):.3g} N*m")
        if "force_n" in self.traces:
            parts.append(f"peak force {newtons(self._peak('force_n'))}")
        parts += [f"fault {code}" for code in self.faults]
        parts += [f"{counted(self.lost_samples, 'sample')} lost"] * bool(self.gaps)
        return ", ".join(parts)

    def _peak(self, column: str) -> float:
        return float(np.nanmax(np.abs(self.traces[column][1])))


def outline_of(
    blocks: Iterable[Block], from_s: float = -math.inf, to_s: float = math.inf
) -> Outline:
    outline, repetitions = Outline(), Repetitions()
    open_spans: list[list[Span]] = []
    for block in blocks:
        time_s = block.numbers["time_s"]
        if time_s[0] > to_s:
            break
        rows = slice(
            int(np.searchsorted(time_s, from_s)), int(np.searchsorted(time_s, to_s, "right"))
        )
        if len(time_s := time_s[rows]):
            words = {name: cells[rows] for name, cells in block.words.items()}
            before_s = np.append(outline.end_s if outline.rows else time_s[0], time_s[:-1])
            outline.start_s = outline.start_s if outline.rows else float(time_s[0])
            outline.end_s, outline.rows = float(time_s[-1]), outline.rows + len(time_s)
            for spans in open_spans:  # a state lasts until the first row that shows another
                spans[-1] = (spans[-1][0], float(time_s[0]))
            open_spans = _add_bands(outline, time_s, words)
            _add_gaps(outline, before_s, time_s, words)
            columns = {
                name: cells[rows] for name, cells in block.numbers.items() if name != "time_s"
            }
            repetitions.add(time_s, columns)
            for name, values in columns.items():
                _add_points(outline, name, time_s, values)
    outline.trend = repetitions.trend()
    outline.traces = {
        name: thinned(*trace)
        for name, trace in outline.traces.items()
        if name in TRACES or np.isfinite(trace[1]).any()
    }
    return outline


def thinned(time_s: Floats, values: Floats, bins: int = BINS) -> tuple[Floats, Floats]:
    """The first, lowest, highest and last point of each slice of time."""
    if len(time_s) <= 4 * bins:
        return time_s, values
    indices = kept_indices(time_s, values, bins)
    return time_s[indices], values[indices]


def kept_indices(time_s: Floats, values: Floats, bins: int) -> NDArray[np.intp]:
    """A NaN stands for a break in the trace. One stays in each slice, and hides no peak."""
    starts = np.unique(np.searchsorted(time_s, np.linspace(time_s[0], time_s[-1], bins, False)))
    is_break, kept = np.isnan(values), []
    lows, highs = np.where(is_break, np.inf, values), np.where(is_break, -np.inf, values)
    for start, end in zip(starts, [*starts[1:], len(time_s)], strict=True):
        kept += [start, start + lows[start:end].argmin(), start + highs[start:end].argmax()]
        kept += [start + is_break[start:end].argmax(), end - 1]
    return np.unique(kept)


def _add_points(outline: Outline, name: str, time_s: Floats, values: Floats) -> None:
    known = np.isfinite(values)
    if name not in TRACES:  # a reading's line ends where the reading does
        known = known | np.append(True, known[:-1])
    old_s, old = outline.traces.get(name, (time_s[:0], values[:0]))
    trace = np.append(old_s, time_s[known]), np.append(old, values[known])
    outline.traces[name] = thinned(*trace) if len(trace[0]) > _MOST_POINTS else trace


def _add_bands(
    outline: Outline, time_s: Floats, words: dict[str, tuple[str, ...]]
) -> list[list[Span]]:
    """Returns the bands that reach the block's last row."""
    still_open = []
    for name in words.keys() & {"brake", "fault"}:
        cells = np.array(words[name], object)
        edges = [0, *(np.flatnonzero(cells[1:] != cells[:-1]) + 1), len(cells)]
        for start, end in pairwise(edges):
            word = cells[start].strip().lower()
            if word == "released" if name == "brake" else word not in _NOTHING:
                spans = (
                    outline.released if name == "brake" else outline.faults[visible(word.upper())]
                )
                extend(spans, time_s[start], time_s[min(end, len(cells) - 1)])
                if end == len(cells):
                    still_open.append(spans)
    return still_open


def _add_gaps(
    outline: Outline, before_s: Floats, time_s: Floats, words: dict[str, tuple[str, ...]]
) -> None:
    events, counts = (words.get(name, ("",) * len(time_s)) for name in ("event", "lost_samples"))
    if not any(events) and set(counts) <= {"", "0"}:
        return
    for row, (event, count) in enumerate(zip(events, counts, strict=True)):
        lost = to_count(count)
        event = event.strip().lower()
        if lost or event not in _NOTHING:
            outline.lost_samples += lost
            extend(outline.gaps, before_s[row], time_s[row])
            outline.restarts_s += [float(time_s[row])] * (event == RESTART)
