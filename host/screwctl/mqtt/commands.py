"""Reads a command to move. Each names an absolute target, so a copy of it adds no distance."""

import json
import re
import time
from typing import Any, NamedTuple

from screwctl.errors import InputError, RefusedError
from screwctl.files.positions import is_name

MOVES = ("move", "percent", "cover")

_KEYS = ("position_mm", "position", "speed_mm_s", "id", "deadline")
_LONGEST_BYTES = 1000
_NAME = re.compile(rb"\s*[A-Za-z][\w -]{0,40}\s*")
_COVER_PERCENT = {b"OPEN": 100, b"CLOSE": 0}


class Move(NamedTuple):
    position: float | str  # in mm, or a name
    speed_mm_s: float | None = None
    id: str | None = None


def cover_word(payload: bytes) -> bytes:
    return payload.strip().upper()


def read_move(verb: str, payload: bytes, limits: dict[str, Any]) -> Move:
    if verb == "cover":
        if (word := cover_word(payload)) not in _COVER_PERCENT:
            raise InputError("a cover takes OPEN, CLOSE or STOP")
        return _at_percent(_COVER_PERCENT[word], limits)
    try:
        content = json.loads(payload) if len(payload) <= _LONGEST_BYTES else None
    except (ValueError, RecursionError):
        content = None
    if verb == "move" and _NAME.fullmatch(payload):  # even one such as `true`, which is JSON too
        return Move(payload.decode())
    if verb == "percent":
        return _at_percent(_number("the percentage", content), limits)
    if content is None and payload.lstrip().startswith(b"{"):
        raise InputError('the move is not valid JSON; write it like {"position_mm": 12.5}')
    if not isinstance(content, dict):
        return Move(_position("the position in mm", content))
    if unknown := [key for key in content if key not in _KEYS]:
        raise InputError(f"a move has no key {unknown[0]:.30}; use {', '.join(_KEYS)}")
    if "deadline" in content and time.time() > _number("deadline", content["deadline"]):
        raise RefusedError("the command came after its deadline; check both clocks", "LATE")
    if "position" in content and "position_mm" in content:
        raise InputError("give a move position or position_mm, not both")
    key = "position" if "position" in content else "position_mm"
    return Move(
        _position(key, content.get(key)),
        _number("speed_mm_s", content["speed_mm_s"]) if "speed_mm_s" in content else None,
        json.dumps(content["id"]) if "id" in content else None,
    )


def _at_percent(percent: float, limits: dict[str, Any]) -> Move:
    if not 0 <= percent <= 100:
        raise InputError(f"{percent:g} % is outside the travel; give 0 to 100")
    low_mm, high_mm = limits["travel_min_mm"], limits["travel_max_mm"]
    return Move(low_mm + (high_mm - low_mm) * percent / 100)


def _position(name: str, value: object) -> float | str:
    return value if is_name(value) else _number(name, value, ", or a position's name")


def _number(name: str, value: object, or_else: str = "") -> float:
    if isinstance(value, bool) or not (isinstance(value, int | float) and abs(value) < 1e15):
        raise InputError(f"{name} must be a plain number, such as 12.5{or_else}")
    return float(value)
