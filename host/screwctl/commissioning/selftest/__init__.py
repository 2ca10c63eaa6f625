"""Walks through the first power-up, and measures what it can."""

from screwctl.commissioning.selftest.findings import Check, Selftest
from screwctl.commissioning.selftest.person import Person
from screwctl.commissioning.selftest.run import selftest

__all__ = ["Check", "Person", "Selftest", "selftest"]
