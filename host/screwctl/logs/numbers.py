"""Columns of numbers as spreadsheets write them: either decimal mark, and grouped thousands."""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

LARGEST = 1e15  # above any clock or axis, and small enough to draw

_EMPTY = ("", "nan", "na", "n/a", "#n/a", "null", "none", "-")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?:[.,]\d{3})+")
_SPACING = re.compile(r"[\s'\u2019]")


def decimal_mark(cells: Iterable[str], otherwise: str) -> str:
    """From the first cell that can be read one way only, which 1,234 cannot."""
    for cell in cells:
        last = max(cell.rfind("."), cell.rfind(","))
        if last >= 0 and (("." in cell and "," in cell) or not _GROUPED.fullmatch(cell.strip())):
            return cell[last]
    return otherwise


def to_floats(cells: Sequence[str], mark: str) -> Floats:
    """An empty cell is NaN. Raises ValueError with the index of a cell that is no number."""
    if not any(cells):
        return np.full(len(cells), np.nan)
    if not all(cells):
        cells = [cell or "nan" for cell in cells]
    with suppress(ValueError):
        if mark == ".":
            return np.fromiter(map(float, cells), np.float64, len(cells))
        if "." not in (joined := "\0".join(cells)):
            return np.fromiter(map(float, joined.replace(",", ".").split("\0")), np.float64)
    return np.array([_one(cell, mark, index) for index, cell in enumerate(cells)], np.float64)


def to_count(cell: str) -> int:
    """A count, which a spreadsheet may have written as 1,234, as 12.00 or as 1.2E+03."""
    if re.fullmatch(r"\s*[-+]?\d+(?:[.,]\d*)?[eE][-+]?\d+\s*", cell):
        return round(min(abs(float(cell.replace(",", "."))), 2 * LARGEST))
    digits = re.sub(r"\D", "", re.sub(r"[.,](0{1,2}|0{4,})\s*$", "", cell))
    return round(min(float(digits or 0), 2 * LARGEST))


def _one(cell: str, mark: str, index: int) -> float:
    text = _SPACING.sub("", cell).replace("\u2212", "-")
    if text.lower() in _EMPTY:
        return math.nan
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    whole, _, fraction = text.partition(mark)
    if _GROUPED.fullmatch(whole):
        whole = re.sub("[.,]", "", whole)
    try:
        if "." in whole:
            raise ValueError
        return float(f"{whole}.{fraction}" if fraction else whole)
    except ValueError:
        raise ValueError(index) from None
