"""Checks on what a script passes to the API, which type hints alone do not enforce."""

import math
from contextlib import suppress
from typing import SupportsFloat

from screwctl.errors import InputError

_UNITS = {
    "position": "mm", "distance": "mm", "speed": "mm/s", "velocity": "mm/s", "payload": "kg",
    "duration": "s", "force": "N", "weight": "N",
}  # fmt: skip


def plain_number(name: str, value: object) -> float:
    if isinstance(value, SupportsFloat) and not isinstance(value, bool):
        with suppress(TypeError, ValueError, OverflowError):
            if not math.isnan(number := float(value)):
                return number
    unit = f" of {_UNITS[name]}" if name in _UNITS else ""
    raise InputError(f"{name} must be an ordinary number{unit}, not {repr(value)[:60]}")


def decimal(name: str, value: float) -> str:
    """A number as the wire takes it."""
    value = plain_number(name, value)
    if not abs(value) < 1e9:
        raise InputError(f"{name} must be an ordinary number, not {value}")
    return f"{value:.6f}".rstrip("0").rstrip(".")
