"""Adds the StallGuard limit to a log's rows, from the settings in the file beside the log."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from screwctl.link.stall_limit import StallLimit
from screwctl.logs.reader import Block
from shared_calc.design import Design
from shared_calc.refusal import Refusal
from shared_calc.settings import Settings

STALL_LIMIT = "stallguard_limit"


def with_stall_limit(blocks: Iterable[Block], sidecar: Mapping[str, Any]) -> Iterator[Block]:
    """The limit is known only in rows that have a reading."""
    limit, before_mm_s = _limit_in(sidecar), np.nan
    for block in blocks:
        if limit and block.numbers.keys() >= {"stallguard", "speed_mm_s"}:
            speed_mm_s = block.numbers["speed_mm_s"]
            repeats = np.diff(speed_mm_s, prepend=before_mm_s, append=np.nan) == 0
            is_steady, before_mm_s = repeats[:-1] | repeats[1:], speed_mm_s[-1]
            limits = block.numbers[STALL_LIMIT] = np.full(len(speed_mm_s), np.nan)
            is_read = np.isfinite(block.numbers["stallguard"] + speed_mm_s)
            for steady in (False, True):
                rows = is_read & (is_steady == steady)
                speeds, which = np.unique(speed_mm_s[rows], return_inverse=True)
                limits[rows] = np.array([limit.at(v, steady) for v in speeds], float)[which]
        yield block


def _limit_in(sidecar: Mapping[str, Any]) -> StallLimit | None:
    try:
        return StallLimit(Design(Settings(sidecar["settings"])))
    except (Refusal, LookupError, TypeError, ValueError, AttributeError, ArithmeticError):
        return None  # the log is still worth drawing
