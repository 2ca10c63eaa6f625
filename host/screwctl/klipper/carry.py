"""Carries a Klipper axis into `init`, and says plainly what cannot go with it."""

from collections.abc import Collection, Iterator
from typing import Any

from screwctl.errors import InputError
from screwctl.files import designation
from screwctl.files.actuator import errors_of
from screwctl.files.resolve import MOTOR_FIGURES
from screwctl.files.values import read_value, write_value
from screwctl.klipper.axis import Axis
from shared_calc.design import Design


def usable(axis: Axis, flags: Collection[str]) -> dict[str, Any]:
    """The facts that settings can hold. The axis gains a warning for each of the others."""
    known = {}
    for key, value in axis.facts.items():
        if "motor" in flags and key in ("motor.model", *MOTOR_FIGURES):
            continue
        start = f"{key} = {value} cannot be carried over"
        try:
            if key != "board":
                with errors_of(""):
                    read_value(key, value)
        except InputError as error:
            axis.warnings.append(f"{start}:{str(error).removeprefix(f'{key}:')}")
        else:
            known[key] = value
    return known


def completed(answers: dict[str, Any], known: dict[str, Any]) -> dict[str, Any]:
    """The answers, with the facts that no question covers."""
    rest = {key: known[key] for key in known if key.partition(".")[0] not in ("board", "screw")}
    # Klipper's direction allows for the screw's hand already, and screwctl's adds it.
    is_left = designation.read(answers["screw.thread"]).hand == "left"
    if rest.pop("motor.reversed", is_left) != is_left:
        rest["motor.reversed"] = True
    return rest | answers


def differences(axis: Axis, design: Design) -> Iterator[str]:
    """Where the finished design will not move as it did under Klipper."""
    settings = design.settings
    if settings["motor.steps_per_rev"] != 200 and "motor.steps_per_rev" not in axis.facts:
        yield (
            f"this motor has {settings['motor.steps_per_rev']} steps in a turn, but Klipper took "
            "it to have 200; check the motor and the lead"
        )
    if axis.switch_mm is None or settings["homing.method"] not in ("switch", "sensorless"):
        return
    low_mm, high_mm = settings["motion.travel"]
    if axis.facts.get("motion.travel") != write_value("motion.travel", (low_mm, high_mm)):
        return  # the user has chosen another
    inward = 1 if settings["homing.direction"] == "negative" else -1
    home_mm = axis.switch_mm + inward * settings["homing.back_off"]
    shift_mm = inward * (home_mm - (low_mm if inward > 0 else high_mm))
    if shift_mm > 1e-6:
        low_mm, high_mm = (home_mm, high_mm) if inward > 0 else (low_mm, home_mm)
        yield (
            "screwctl's travel starts a distance of homing.back_off away from the switch, so its "
            f"far end lies {shift_mm:g} mm further out than Klipper's; unless there is room for "
            f'that, set motion.travel to ["{low_mm:g} mm", "{high_mm:g} mm"]'
        )
