"""Calibrations and tests of a real machine, which use its sensors."""

from functools import partial
from typing import TYPE_CHECKING

from screwctl.base.lazy import submodule

if not TYPE_CHECKING:
    __getattr__ = partial(submodule, __name__)
