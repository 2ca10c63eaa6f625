"""Arguments that several commands share."""

import math
from pathlib import Path
from typing import Annotated

import typer

from screw_actuator.protocol.wire import MAX_STREAM_HZ
from screwctl.errors import InputError
from screwctl.files.units import convert

# Lets a negative number through as an argument.
SIGNED = {"ignore_unknown_options": True}
DEFAULT_RATE_HZ = 100

ActuatorFile = Annotated[Path, typer.Argument(metavar="FILE", help="An actuator file.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Rate = Annotated[int, typer.Option(min=1, max=MAX_STREAM_HZ, help="Samples a second.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace the file if it exists.")]
Duration = Annotated[
    str | None, typer.Option(help='A bare number is seconds; or "8 h". Default: until Ctrl-C.')
]


def seconds(duration: str | None) -> float:
    """The value of a `Duration`."""
    if duration is None:
        return math.inf
    duration_s = convert("--duration", duration, "s", bare_is_unit=True)
    if duration_s <= 0:
        raise InputError("--duration: give a time above 0")
    return duration_s
