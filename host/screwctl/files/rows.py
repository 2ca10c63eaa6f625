"""The schema's keys and rows, together with those of the user's named positions."""

from collections.abc import Iterable
from typing import Any

from shared_calc import schema
from shared_calc.schema import POSITIONS, SCHEMA
from shared_calc.settings import Settings


def row(key: str) -> tuple[str, str, Any, Any, str]:
    """Kind, unit, allowed values, default and meaning, of a key that is known to exist."""
    return schema.row(key) or SCHEMA[key]


def all_keys(given: Iterable[str]) -> list[str]:
    """Every key of the schema, and then the named positions among `given`."""
    return [*SCHEMA, *(key for key in given if key.startswith(POSITIONS))]


def value_of(settings: Settings, key: str) -> Any:
    """None for a named position that these settings lack."""
    return settings.given.get(key, row(key)[3])
