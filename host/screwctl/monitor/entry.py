"""The position that is typed after the monitor's g: a number of mm, or a name."""

import string

from screwctl.errors import InputError
from screwctl.files.positions import is_name

_ERASE_KEYS = ("\x7f", "\x08")
_IN_NUMBERS = tuple(string.digits + ".-")
_IN_NAMES = tuple(string.ascii_lowercase + string.digits + "_-")
_MOST_TYPED = 24


def is_of_a_name(typed: str | None, key: str) -> bool:
    """Whether the key begins a name or goes on with one. `typed` is None outside an entry."""
    return typed is not None and key in _IN_NAMES and is_name(typed + key)


def edited(typed: str, key: str, names: list[str]) -> str | None:
    """None if the key has no place in the entry. Tab steps through the names."""
    if key in _ERASE_KEYS:
        return typed[:-1]
    if key == "\t":
        if typed in names:
            return names[(names.index(typed) + 1) % len(names)]
        return next((name for name in names if name.startswith(typed)), typed)
    fits = is_of_a_name(typed, key) or (key in _IN_NUMBERS and not is_name(typed))
    return typed + key if fits and len(typed) < _MOST_TYPED else None


def position_in(typed: str) -> float | str:
    try:
        return typed if is_name(typed) else float(typed)
    except ValueError:
        raise InputError(f"{typed} is not a number; press g, and type it again") from None


def prompt(typed: str, names: list[str]) -> str:
    unit = "" if is_name(typed) else " mm"
    choice = f", Tab picks from {', '.join(names)}" if names else ""
    return f"go to {typed}_{unit}   Enter moves, Esc cancels{choice}"
