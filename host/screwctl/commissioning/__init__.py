"""Calibrations and tests of a real machine, which use its sensors."""
