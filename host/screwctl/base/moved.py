"""Keeps the shorter import paths of earlier releases working, such as `screwctl.axis`."""

import sys
from importlib import import_module

_HOMES = {
    "axis": "api",
    "connection": "api",
    "outputs": "io",
    "prose": "base",
    "resources": "files",
    "stored": "files",
}


def keep_released_paths(package: str) -> None:
    """Each old path gives the very same module, not a copy."""
    for name, home in _HOMES.items():
        module = sys.modules[f"{package}.{name}"] = import_module(f"{package}.{home}.{name}")
        setattr(sys.modules[package], name, module)
