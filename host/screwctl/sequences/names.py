"""Gives each move to a named position its length."""

from collections.abc import Mapping
from dataclasses import replace

from screwctl.files.actuator import errors_of
from screwctl.files.positions import look_up
from screwctl.sequences.steps import Action, Move, Repeat


def with_names_looked_up(repeat: Repeat, positions_mm: Mapping[str, float]) -> Repeat:
    return replace(repeat, steps=tuple(_step(step, positions_mm) for step in repeat.steps))


def _step(step: Action | Repeat, positions_mm: Mapping[str, float]) -> Action | Repeat:
    if isinstance(step, Repeat):
        return with_names_looked_up(step, positions_mm)
    if isinstance(step, Move) and step.name:
        with errors_of(f"{step.place}: "):
            return replace(step, length_mm=look_up(step.name, positions_mm))
    return step
