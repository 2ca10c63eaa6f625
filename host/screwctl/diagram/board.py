"""Where on the board each GPIO and supply is found."""

from pathlib import Path
from typing import NamedTuple

from screwctl.files import boards
from screwctl.files.pin_names import family_of
from shared_calc.settings import Settings

_ROLES = {
    "input": "an input", "output": "a logic output", "fast": "a fast signal",
    "analog": "an analog input", "load": "an output",
}  # fmt: skip


class Pin(NamedTuple):
    connector: str
    name: str
    note: str = ""
    problem: str = ""
    switches_load: bool = False
    has_diode: bool = False
    pulled_up: bool = False


class Board:
    """A user's own board has no connectors, only GPIO numbers."""

    def __init__(self, settings: Settings) -> None:
        name = settings["board.name"]
        self._facts = family_of(name) if _is_built_in(settings) else {}
        self.is_known = bool(self._facts)
        self.title: str = self._facts.get("title", "RP2040 board")
        self.led_gpio: int | None = self._facts.get("led")
        # Both are empty unless the driver is on the board.
        self.motor_sockets: list[str] = self._facts.get("motor_sockets", {}).get(name, [])
        self.motor_pins: list[str] = self._facts.get("motor_pins", [])

    def pin(self, gpio: int, *uses: str) -> Pin:
        """The connector that suits the first of these uses that any does."""
        name = self._facts.get("gpio", "GPIO {}").format(gpio)
        if not self.is_known:
            return Pin("", name)
        if gpio in self._facts.get("header", ()):
            return Pin(f"pin {self._facts['header'].index(gpio) + 1}", name)
        carriers = [each for each in self._facts.get("connectors", ()) if gpio in each["gpios"]]
        for use, found in ((use, each) for use in uses for each in carriers if use in each["uses"]):
            return Pin(
                found["name"], name, found.get("note", ""), "",
                use == "load", "diode" in found, "pulled_up" in found,
            )  # fmt: skip
        problem = f"This board has no connector where GPIO {gpio} is {_ROLES[uses[0]]}."
        return Pin("none", name, problem=f"{problem} Do not wire this; choose another pin.")

    def rail(self, name: str) -> Pin:
        return Pin(*self._facts.get("rails", {}).get(name, ("", name)))

    def ground(self, beside: Pin) -> Pin:
        if "header" not in self._facts or beside.problem:
            return Pin(beside.connector, "GND")
        near = int(beside.connector.split()[1])
        places = [place for place, name in enumerate(self._facts["header"], 1) if name == "GND"]
        return Pin(f"pin {min(places, key=lambda place: abs(place - near))}", "GND")


def _is_built_in(settings: Settings) -> bool:
    """A copy of a board file keeps its name, but with other pins it is another board."""
    if settings["board.name"] not in boards.names():
        return False
    built_in = boards.load(settings["board.name"], Path())
    keys = ("board.driver", "board.step_pin", "board.dir_pin", "board.enable_pin")
    return all(settings[key] == built_in[key] for key in keys)
