"""Reads a sequence file. docs/automation.md describes the format."""

import difflib
import math
from os import PathLike
from pathlib import Path
from typing import Any, Final

from screwctl.errors import InputError
from screwctl.files.positions import read_distance, read_position
from screwctl.files.text import read_toml
from screwctl.files.units import convert
from screwctl.sequences.steps import Action, Home, Move, Payload, Push, Repeat, Wait

VERSION = 1
MOST_REPEATS = 10**9
FOREVER: Final = "forever"

_DEEPEST = 5
# Each kind of step, and the other keys that it may have.
_KINDS = {
    "move": ["speed"],
    "move_by": ["speed"],
    "push": ["within", "speed"],
    "wait": [],
    "home": [],
    "payload": [],
    "repeat": ["steps"],
}
_EXAMPLE = '{ move = "10 mm" }'


def load_sequence(file: str | PathLike[str]) -> Repeat:
    document = read_toml(Path(file))
    try:
        version = document.get("version", VERSION)
        if version != VERSION:
            raise InputError(
                f"version is {version!r:.60}; write version = {VERSION}, or upgrade screwctl"
            )
        _only(document, ["version", "repeat", "steps"], "")
        return _repeat(document, "")
    except InputError as error:
        raise InputError(f"{file}: {error}") from error


def _repeat(table: dict[str, Any], place: str) -> Repeat:
    times, steps = table.get("repeat", 1), table.get("steps")
    where = f"{place}: " if place else ""
    is_endless = times == FOREVER
    if is_endless and place:
        raise InputError(f'{where}only the whole file can repeat "{FOREVER}"; give a number here')
    times = 1 if is_endless else times
    if type(times) is not int or not 1 <= times <= MOST_REPEATS:
        raise InputError(
            f"{where}repeat must be a whole number from 1 to {MOST_REPEATS}, not {times!r:.60}"
            + f'; or write "{FOREVER}"' * (not place)
        )
    if not isinstance(steps, list) or not steps:
        raise InputError(f"{where}steps must be a list, such as steps = [{_EXAMPLE}]")
    if place.count(".") >= _DEEPEST:
        raise InputError(f"{where}repeats are nested over {_DEEPEST} deep; flatten some")
    prefix = f"{place}." if place else "step "
    parsed = tuple(_step(s, f"{prefix}{n}") for n, s in enumerate(steps, 1))
    return Repeat(place, times, parsed, is_endless)


def _step(table: object, place: str) -> Action | Repeat:
    if not isinstance(table, dict):
        raise InputError(f"{place}: {table!r:.60} is not a step; write it like {_EXAMPLE}")
    _only(table, [*_KINDS, "speed", "within", "steps"], f"{place}: ")
    kinds = [key for key in table if key in _KINDS]
    if len(kinds) != 1:
        found = f"has {' and '.join(kinds)}" if kinds else "does nothing"
        raise InputError(f"{place} {found}; give each step one of {', '.join(_KINDS)}")
    kind = kinds[0]
    _only(table, [kind, *_KINDS[kind]], f"{place}: ")
    if kind == "repeat":
        return _repeat(table, place)
    if kind == "home":
        if table[kind] is not True:
            raise InputError(f"{place}: write home = true, or remove the step")
        return Home(place)
    if kind == "wait":
        return Wait(place, _at_least(0, table, kind, "s", place))
    if kind == "payload":
        return Payload(place, _at_least(0, table, kind, "kg", place))
    speed_mm_s = _at_least(1e-6, table, "speed", "mm/s", place) if "speed" in table else None
    if kind == "push":
        return _push(table, place, speed_mm_s)
    read = read_position if kind == "move" else read_distance
    goal = read(f"{place}: {kind}", table[kind], bare_is_mm=False)
    if isinstance(goal, str):
        return Move(place, math.nan, False, speed_mm_s, goal)
    return Move(place, goal, kind != "move", speed_mm_s)


def _push(table: dict[str, Any], place: str, speed_mm_s: float | None) -> Push:
    force_n = _at_least(1e-6, table, "push", "N", place)
    within = table.get("within", "0 mm")
    within_mm = read_distance(f"{place}: within", within, bare_is_mm=False)
    if abs(within_mm) < 1e-6:
        raise InputError(
            f"{place}: a push needs the furthest that it may move, with a minus sign for the "
            'negative direction; write it like { push = "150 N", within = "10 mm" }'
        )
    return Push(place, force_n, within_mm, speed_mm_s)


def _at_least(least: float, table: dict[str, Any], key: str, unit: str, place: str) -> float:
    value = convert(f"{place}: {key}", table[key], unit)
    if value < least:
        raise InputError(f"{place}: {key} is {table[key]}; give a positive one")
    return value


def _only(table: dict[str, Any], allowed: list[str], where: str) -> None:
    for key in table:
        if key not in allowed:
            near = difflib.get_close_matches(key, allowed, n=1)
            remedy = f"did you mean {near[0]}?" if near else f"use {', '.join(allowed)}"
            raise InputError(f"{where}{key} does not belong here; {remedy}")
