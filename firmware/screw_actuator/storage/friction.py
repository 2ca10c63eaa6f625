"""The frictions that were measured since the nut was new, each with the travel so far."""

import json

from screw_actuator.storage import records
from shared_calc.refusal import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from screw_actuator.hardware import Storage

FRICTION_FILE = "friction.txt"
_MOST_ENTRIES = 24


def load(storage: "Storage") -> "list[list[float]]":
    """Pairs of travel in mm and friction, oldest first. A damaged file counts as empty."""
    try:
        return list(json.loads((records.load(storage, FRICTION_FILE) or {}).get("history", "[]")))
    except Refusal:
        return []


def add(storage: "Storage", travel_mm: int, friction: float) -> None:
    """When it is full, every other old entry goes, but never the first."""
    history = load(storage)
    if len(history) >= _MOST_ENTRIES:
        half = _MOST_ENTRIES // 2
        history = [entry for index, entry in enumerate(history) if index >= half or not index % 2]
    _save(storage, history + [[travel_mm, friction]])


def erase(storage: "Storage") -> None:
    if load(storage):
        _save(storage, [])


def _save(storage: "Storage", history: "list[list[float]]") -> None:
    records.save(storage, FRICTION_FILE, {"history": json.dumps(history)})
