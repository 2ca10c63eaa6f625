"""Adapters for laboratory software."""

from functools import partial

from screwctl.base.lazy import submodule

__getattr__ = partial(submodule, __name__)
