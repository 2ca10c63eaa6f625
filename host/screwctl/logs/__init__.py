"""Telemetry on the laptop: recording it, sending it on, reading it back and drawing it."""

from functools import partial
from typing import TYPE_CHECKING

from screwctl.base.lazy import submodule

if TYPE_CHECKING:
    from screwctl.logs import plot as plot
else:
    __getattr__ = partial(submodule, __name__)
