"""What each GPIO of a built-in board can do, and what its connector is called."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from screwctl.files import boards
from screwctl.files.pin_names import family_of
from shared_calc.controls import FIRST_ANALOG_GPIO
from shared_calc.schema import LAST_GPIO

_SLOT = ("board.driver", "board.step_pin", "board.dir_pin", "board.enable_pin")


class Connector(NamedTuple):
    gpio: int
    name: str  # empty for a bare GPIO
    uses: tuple[str, ...]
    is_pulled_up: bool = False


def connectors(values: Mapping[str, Any]) -> list[Connector]:
    """On a board that is not built in, each GPIO is taken to do all that the chip's can."""
    facts = _facts(values)
    if "connectors" in facts:
        return [
            Connector(gpio, each["name"], tuple(each["uses"]), "pulled_up" in each)
            for each in facts["connectors"]
            for gpio in each["gpios"]
        ]
    return [
        Connector(gpio, "", ("input", "output", "fast", *["analog"] * (gpio >= FIRST_ANALOG_GPIO)))
        for gpio in range(LAST_GPIO + 1)
        if gpio in facts.get("header", [gpio])
    ]


def is_pulled_up(values: Mapping[str, Any], key: str) -> bool:
    return any(each.is_pulled_up and each.gpio == values.get(key) for each in connectors(values))


def led_gpio(values: Mapping[str, Any]) -> int | None:
    """That of the LED on the board itself."""
    return _facts(values).get("led")


def _facts(values: Mapping[str, Any]) -> dict[str, Any]:
    slot, facts = _built_in(values.get("board.name"))
    return facts if slot == tuple(map(values.get, _SLOT)) else {}


@cache
def _built_in(name: str | None) -> tuple[tuple[Any, ...], dict[str, Any]]:
    if name is None or name not in boards.names():
        return (), {}
    return tuple(map(boards.load(name, Path()).get, _SLOT)), family_of(name)
