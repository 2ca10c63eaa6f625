"""Draws the brake, faults and missing data: as bands, or as a share of the time if too many."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from screwctl.base.prose import counted, shortened
from screwctl.logs.outline import Outline
from screwctl.logs.palette import GREEN, GREY, RED
from screwctl.logs.spans import Span, share_of_time

_MOST_BANDS = 100  # any more would run together, and seem to last throughout
_LONGEST_FAULT_NAMES = 44


class Band(NamedTuple):
    name: str
    details: str
    spans: list[Span]
    colour: str
    style: dict[str, Any]

    @property
    def is_dense(self) -> bool:
        return len(self.spans) > _MOST_BANDS


def bands_of(outline: Outline) -> list[Band]:
    names, more = list(outline.faults)[:3], len(outline.faults) - 3
    faults = shortened(", ".join(names), _LONGEST_FAULT_NAMES) + f" and {more} more" * (more > 0)
    bands = [
        Band(
            "brake released",
            "",
            outline.released,
            GREEN,
            {"facecolor": (GREEN, 0.12), "linewidth": 0},
        ),
        Band(
            "fault",
            f": {faults}",
            sorted(span for spans in outline.faults.values() for span in spans),
            RED,
            {"facecolor": (RED, 0.25), "edgecolor": (RED, 0.6), "linewidth": 0.8},
        ),
        Band(
            "no data",
            f" ({counted(outline.lost_samples, 'sample')})",
            outline.gaps,
            GREY,
            {"facecolor": "#DDDDDD", "edgecolor": GREY, "linewidth": 0.8},
        ),
    ]
    return [band for band in bands if band.spans]


def draw_bands(axes: Axes, outline: Outline, bands: list[Band]) -> dict[str, Any]:
    """Returns what it drew, by its name in the legend."""
    across, key = axes.get_xaxis_transform(), dict[str, Any]()
    for band in bands:
        if not band.is_dense:
            corners = [[(a, 0), (a, 1), (b, 1), (b, 0)] for a, b in band.spans]
            key[band.name + band.details] = PolyCollection(corners, transform=across, **band.style)
    if outline.restarts_s:
        apart = {time_s // (outline.bin_s or 1): time_s for time_s in outline.restarts_s}
        lines = [[(time_s, 0), (time_s, 1)] for time_s in apart.values()]
        key["board restarted"] = LineCollection(
            lines, transform=across, color="black", linestyle=":"
        )
    for collection in key.values():
        axes.add_collection(collection, autolim=False)
    return key


def draw_shares(axes: Axes, outline: Outline, bands: list[Band]) -> None:
    for band in bands:
        if band.is_dense:
            edges_s, shares = share_of_time(band.spans, outline.start_s, outline.end_s)
            percent = 100 * np.append(shares, shares[-1])
            axes.step(edges_s, percent, where="post", color=band.colour, label=band.name)
    axes.set(ylabel="share of\nthe time, %", ylim=(-5, 105))
