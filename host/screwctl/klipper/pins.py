"""Klipper's pins, and the screwctl board that has a stepper's."""

import re
from pathlib import Path
from typing import Any, NamedTuple

from screwctl.errors import InputError
from screwctl.files import actuator, boards
from screwctl.files.values import read_value, write_value
from screwctl.klipper.file import Section
from shared_calc.settings import Settings
from shared_calc.wiring import Wiring

_PIN = re.compile(r"([!^~ ]*)(?:([^:,]+?) ?: ?)?([^:, !^~]+)")
_SLOT = ("board.driver", "board.step_pin", "board.dir_pin", "board.enable_pin")
_USUAL_SENSE_OHM = 0.11


class Pin(NamedTuple):
    chip: str
    name: str
    is_inverted: bool
    is_pulled_down: bool

    @property
    def gpio(self) -> int | None:
        """None if this is not an RP2040's name for a pin."""
        match = re.fullmatch(r"gpio(\d\d?)", self.name)
        return int(match[1]) if match else None


class NoBoardError(Exception):
    """Says why screwctl cannot drive a stepper as it is wired."""


def pin(section: Section, option: str) -> Pin | None:
    """None if the option is left out, or lists several pins."""
    text = section.options.get(option, "").lower()
    if not text or "," in text:
        return None
    if not (match := _PIN.fullmatch(text)):
        raise section.error(option, "write a pin, such as gpio19 or !gpio2")
    return Pin(match[2] or "mcu", match[3], "!" in match[1], "~" in match[1])


def board_facts(stepper: Section, driver: Section | None) -> dict[str, Any]:
    """A bundled board's name under `board`, or else the keys of a board, as a file states them."""
    stated = _wiring(stepper, driver)
    for name in boards.names():
        bundled = boards.load(name, Path())
        if stated.items() <= bundled.items():
            return {"board": name}
        if all(bundled[key] == stated[key] for key in _SLOT):  # it knows the other pins
            stated = {key: bundled[key] for key in bundled if key != "board.name"} | stated
            break
    facts = {key: write_value(key, value) for key, value in stated.items()}
    try:
        with actuator.errors_of(""):
            values = {key: read_value(key, value) for key, value in facts.items()}
            Wiring(Settings(values | ({} if driver else {"driver.current": 1})))
    except InputError as error:
        raise NoBoardError(str(error).partition(";")[0]) from error
    return facts


def _wiring(stepper: Section, driver: Section | None) -> dict[str, Any]:
    wanted = {f"board.{name}_pin": (stepper, f"{name}_pin") for name in ("step", "dir", "enable")}
    stated: dict[str, Any] = {"board.driver": "step-dir"}
    if driver:
        kind = driver.name.split()[0].upper()
        if kind not in ("TMC2209", "TMC2208"):
            raise NoBoardError(f"screwctl can set up a TMC2209 or TMC2208, but not a {kind}")
        if "select_pins" in driver.options or "tx_pin" not in driver.options:
            raise NoBoardError(
                "screwctl needs two pins for the driver's UART, uart_pin and tx_pin, and no "
                "select_pins"
            )
        wanted |= {
            "board.uart_rx_pin": (driver, "uart_pin"),
            "board.uart_tx_pin": (driver, "tx_pin"),
        }
        node = driver.number("uart_address") or 0.0
        stated = {
            "board.driver": "tmc2209",
            "board.uart_node": int(node) if node.is_integer() else node,
            "board.sense_resistor": driver.number("sense_resistor") or _USUAL_SENSE_OHM,
        }
    chips = set()
    for key, (section, option) in wanted.items():
        if not (found := pin(section, option)):
            raise NoBoardError(f"screwctl needs one {option}")
        if found.gpio is None:
            raise NoBoardError(f"{option} is {found.name.upper()}, which is not a pin of an RP2040")
        stated[key] = found.gpio
        chips.add(found.chip)
    if len(chips) > 1:
        raise NoBoardError("they are on more than one board")
    return stated
