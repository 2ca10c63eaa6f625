"""Unloads modules, so that code which is needed for one job takes no memory afterwards."""

import gc
import sys

_PLANNING_BYTES = 56_000  # its code and data, the gaps between them, and a stretch to spare
_USUAL_BYTES = 6000


def collect_often(is_loading: bool) -> None:
    """What is allocated between two collections spreads that far into the free memory."""
    threshold_bytes = -1
    if is_loading:
        gc.collect()
        free_bytes = gc.mem_free()
        threshold_bytes = max(min(_USUAL_BYTES, free_bytes // 4), free_bytes - _PLANNING_BYTES)
    gc.threshold(threshold_bytes)


def loaded_code() -> "tuple[str, ...]":
    return tuple(sys.modules)


def drop_code(kept: "tuple[str, ...]") -> None:
    if len(sys.modules) == len(kept):
        return
    for name in [name for name in sys.modules if name not in kept]:
        if not name.startswith(("screw_actuator", "shared_calc")):  # the maker's own code stays
            continue
        _take_apart(sys.modules.pop(name).__dict__, name)
        package, _, module = name.rpartition(".")
        if package in kept:
            setattr(sys.modules[package], module, None)  # `delattr` alone would not let go of it
            delattr(sys.modules[package], module)


def _take_apart(names: "dict[str, object]", module: str) -> None:
    """The collector takes any number on the stack for a pointer, and one could keep all of it."""
    for value in names.values():
        if isinstance(value, type) and getattr(value, "__module__", None) == module:
            for name in value.__dict__:
                setattr(value, name, None)
    names.clear()
