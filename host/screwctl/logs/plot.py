"""Draws a log on one time axis."""

import io
import math
import warnings
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from screwctl.base.prose import counted, shortened, visible
from screwctl.errors import InputError
from screwctl.io.outputs import check_derived, write_whole
from screwctl.logs.bands import bands_of, draw_bands, draw_shares
from screwctl.logs.cycles import SPARE, Trend
from screwctl.logs.numbers import Floats
from screwctl.logs.outline import Outline, outline_of
from screwctl.logs.palette import BLUE, ORANGE, SKY
from screwctl.logs.reader import read_blocks
from screwctl.logs.recording import read_sidecar, sidecar_path

FORMATS = ("png", "svg", "pdf")
_MAKER = "screwctl plot"  # in the metadata, to know an earlier plot by
_LONGEST_TITLE = 90
_LEAST_BINS_TO_DRAW = 40  # of a cycle among many

_DOTS: dict[str, Any] = {"linestyle": "", "marker": ".", "markersize": 3, "zorder": 3}
_MAIN: dict[str, Any] = {"color": BLUE, "linewidth": 1.4, "zorder": 3}
_BOUND: dict[str, Any] = {"color": ORANGE, "linewidth": 1.1}
# A panel's label, and its traces: column, name in the legend, style.
_PANELS = {
    "position, mm\n(counted steps)": [
        ("position_mm", "position", _MAIN),
        ("target_mm", "target", _BOUND),
    ],
    "speed, mm/s": [("speed_mm_s", "", _MAIN)],
    "torque, N·m\n(modelled)": [
        ("torque_nm", "required", _MAIN),
        ("available_torque_nm", "available", _BOUND),
    ],
    "set current,\nA RMS": [("current_a", "", _MAIN)],
}


def plot_log(
    log: str | PathLike[str],
    output: str | PathLike[str],
    from_s: float = -math.inf,
    to_s: float = math.inf,
    overwrite: bool = False,
) -> Outline:
    """Draw the rows between two times as PNG, SVG or PDF, by the output's ending."""
    log, output = Path(log), Path(output)
    kind = output.suffix.lower().removeprefix(".")
    if kind not in FORMATS:
        raise InputError(f"--output: {output} must end in .png, .svg or .pdf")
    check_derived(output, [log, sidecar_path(log)], [_MAKER.encode()], overwrite)
    outline = outline_of(read_blocks(log), from_s, to_s)
    if not outline.rows:
        window = math.isfinite(from_s) or math.isfinite(to_s)
        remedy = "in that time; widen --from and --to" if window else "to draw; record it again"
        raise InputError(f"{log} has no rows {remedy}")
    picture = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a file's name may be in any script
        draw(outline, shortened(visible(_title(log)), _LONGEST_TITLE)).savefig(
            picture,
            format=kind,
            dpi=120,
            metadata={"Software" if kind == "png" else "Creator": _MAKER},
        )
    write_whole(output, picture.getvalue())
    return outline


def draw(outline: Outline, title: str) -> Figure:
    panels = {
        label: present
        for label, traces in _PANELS.items()
        if (present := [trace for trace in traces if trace[0] in outline.traces])
    }
    bands, trend = bands_of(outline), outline.trend
    has_shares = any(band.is_dense for band in bands)
    count = len(panels) + bool(trend) + has_shares
    figure = Figure(figsize=(10, 1 + 1.5 * count), layout="constrained")
    figure.subplots(count, sharex=True)
    for axes, (label, traces) in zip(figure.axes, panels.items(), strict=False):
        axes.margins(x=0, y=0.08)
        axes.set_ylabel(label)
        if trend:
            _draw_trend(axes, outline, trend, traces[0][0])
        else:
            for trace in traces:
                _draw_trace(axes, outline, *trace)
    if trend:
        _draw_durations(figure.axes[len(panels)], trend)
    if has_shares:
        draw_shares(figure.axes[-1], outline, bands)
    for axes in figure.axes:
        if len(axes.get_legend_handles_labels()[1]) > 1 or (has_shares and axes is figure.axes[-1]):
            axes.legend(
                loc="upper left",
                bbox_to_anchor=(1, 1),
                frameon=False,
                markerscale=3 if trend else 1,
            )
        axes.grid(alpha=0.25)
        axes.locator_params("y", nbins=5)
        axes.ticklabel_format(useOffset=False)
        key = draw_bands(axes, outline, bands)
    if key:
        legend = figure.legend(
            key.values(), key, loc="outside lower center", ncols=4, frameon=False
        )
        for text in legend.texts:
            text.set_parse_math(False)
    if outline.end_s > outline.start_s:
        figure.axes[0].set_xlim(outline.start_s, outline.end_s)
    figure.axes[0].set_title(title + _caption(trend), loc="left", parse_math=False)
    figure.axes[-1].set_xlabel("time, s")
    figure.align_ylabels()
    return figure


def _draw_trace(
    axes: Axes, outline: Outline, column: str, name: str, style: dict[str, Any]
) -> None:
    marker = "o" if outline.rows == 1 else ""
    axes.plot(*_broken_at_gaps(outline, column), label=name, marker=marker, **style)
    if column == "position_mm":  # a jog's target is the far end, and would flatten it
        axes.set_ylim(axes.get_ylim())


def _draw_trend(axes: Axes, outline: Outline, trend: Trend, column: str) -> None:
    """A dot for each cycle's extremes. A cycle that lasts long enough is also drawn as it is."""
    axes.plot(trend.starts_s, trend.lowest[column], label="lowest", color=SKY, **_DOTS)
    axes.plot(trend.starts_s, trend.highest[column], label="highest", color=BLUE, **_DOTS)
    if column == "torque_nm" and SPARE in trend.lowest:
        name = "least to spare\nwhile moving"
        axes.plot(trend.starts_s, trend.lowest[SPARE], label=name, color=ORANGE, **_DOTS)
    edges_s = np.concatenate(([outline.start_s], trend.starts_s, [outline.end_s]))
    is_long = np.diff(edges_s) > _LEAST_BINS_TO_DRAW * outline.bin_s * trend.stride
    time_s, values = _broken_at_gaps(outline, column)
    is_shown = is_long[np.searchsorted(trend.starts_s, time_s, "right")]
    axes.plot(time_s, np.where(is_shown, values, np.nan), **_MAIN)


def _draw_durations(axes: Axes, trend: Trend) -> None:
    durations_s = np.diff(trend.starts_s) / trend.stride
    axes.plot(trend.starts_s[:-1], durations_s, color=BLUE, **_DOTS)
    axes.set(ylabel=f"time of\na {trend.noun}, s", ylim=(0, 1.15 * durations_s.max() or 1))


def _caption(trend: Trend | None) -> str:
    if not trend:
        return ""
    each = f"every {trend.stride}" if trend.stride > 1 else "each"
    return f"\n{counted(trend.count, trend.noun)}, with a dot for {each}; --from and --to zoom in"


def _title(log: Path) -> str:
    about = read_sidecar(log)
    try:
        settings, payload_kg = about["settings"], about["limits"]["payload_kg"]
        parts = [settings.get("screw.thread"), settings.get("motor.model"), f"{payload_kg:g} kg"]
        parts.append("simulated" if about["firmware"]["platform"] != "rp2" else None)
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError):
        return log.name
    return f"{log.name}: {', '.join(str(part) for part in parts if part)}"


def _broken_at_gaps(outline: Outline, column: str) -> tuple[Floats, Floats]:
    """No line is drawn across a gap that is wide enough to see."""
    time_s, values = outline.traces[column]
    ends_s = [end_s for start_s, end_s in outline.gaps if end_s - start_s > outline.bin_s]
    at = np.searchsorted(time_s, ends_s)
    return np.insert(time_s, at, ends_s), np.insert(values, at, np.nan)
