"""TOML tables to values in the schema's units, and back."""

import difflib
import re
from typing import Any

from screwctl.errors import InputError
from screwctl.files import designation
from screwctl.files.curve import read_curve, write_curve
from screwctl.files.gear import read_ratio
from screwctl.files.mechanism import keys as mechanism_keys
from screwctl.files.numbers import split_number
from screwctl.files.pin_names import not_a_number
from screwctl.files.rows import is_known, row
from screwctl.files.typography import plain
from screwctl.files.units import convert
from shared_calc import schema
from shared_calc.schema import SCHEMA
from shared_calc.settings import validate

# Keys that people reach for, where the nearest spelling would mislead or there is none.
_INSTEAD = {
    "screw.pitch": "screw.lead (the travel per turn, pitch times starts) and screw.starts",
    "screw.tpi": 'screw.thread, as in "1/2-10 Acme"',
    "screw.diameter": "screw.major_diameter",
    "screw.name": "screw.thread",
    "screw.type": "screw.form",
    "screw.friction": "nut.friction",
    "load.weight": "load.mass, or load.force for a force",
    "load.angle": "load.incline",
    "motor.voltage": "motor.supply, the driver's supply and not the coil's rated voltage",
    "motor.current": "motor.rated_current, motor.run_current, or motor.current_limit for a cap",
    "motor.gear": "motor.gear_ratio",
    "motor.ratio": "motor.gear_ratio",
    "motor.gearbox": "motor.gear_ratio",
    "motor.reduction": "motor.gear_ratio",
    "motor.step_angle": "motor.steps_per_rev: 200 for 1.8 deg, 400 for 0.9 deg",
    "motor.torque": "motor.holding_torque",
    "motor.thrust": "motor.max_thrust, or motor.thrust_curve",
    "motor.force": "motor.max_thrust, or motor.thrust_curve",
    "motor.step_size": "motor.travel_per_step",
    "brake.torque": "brake.holding_torque",
    "motion.speed": "motion.max_speed",
    "syringe.diameter": "syringe.bore, the barrel's inside diameter",
    "syringe.volume": "syringe.bore, the barrel's inside diameter, which its maker lists",
    "encoder.b_pin": "encoder.a_pin alone, and wire B to the next higher GPIO",
    "encoder.cpr": "encoder.counts_per_rev, which is four times the encoder's lines",
    "encoder.ppr": "encoder.counts_per_rev, which is four times the PPR",
    "encoder.pulses_per_rev": "encoder.counts_per_rev, which is four times the pulses",
    "encoder.lines": "encoder.counts_per_rev, which is four times the lines",
    "load_cell.dout_pin": "load_cell.data_pin",
    "load_cell.sck_pin": "load_cell.clock_pin",
    "load_cell.capacity": "load_cell.max_force, for the force that halts a move",
    "load_cell.calibration_factor": "screwctl calibrate load-cell, which stores the scale",
    "controls.knob_pin": "controls.speed_knob_pin",
    "controls.pot_pin": "controls.position_pin, or controls.speed_knob_pin",
    "controls.analog_pin": "controls.position_pin, or controls.speed_knob_pin",
    "controls.stop_pin": "switches.estop_pin; any other button also stops a move",
    "controls.start_pin": "controls.run_pin",
    "serial.baudrate": "serial.baud",
    "serial.speed": "serial.baud",
    "serial.slave_id": "serial.address",
    "serial.unit_id": "serial.address",
}
# The same for sections.
_GOES_UNDER = {
    ("hx711",): "an HX711 goes under [load_cell], as data_pin and clock_pin",
    ("buttons", "button", "inputs"): "buttons go under [controls], as up_pin and down_pin, or "
    "under [presets] for a named position",
    ("analog", "knob", "potentiometer"): "a voltage goes under [controls], as position_pin or "
    "speed_knob_pin",
    ("modbus", "rs485"): 'Modbus goes under [serial], as protocol = "modbus", tx_pin, rx_pin, '
    "de_pin and address",
    ("uart",): 'a serial line goes under [serial], as protocol = "text", tx_pin, rx_pin and baud',
    ("preset",): "a button for a named position goes under [presets], as in top = 12",
    ("output", "relays"): "an output goes under [outputs], as in ready = 14",
}
_SYNONYMS = {"supported": "simple", "pinned": "simple", "lh": "left", "rh": "right"}


def entries(section: str, table: object) -> dict[str, Any]:
    """A table's values as they are written, by their whole keys."""
    if not isinstance(table, dict):
        raise InputError(f"{section}: must be under a [section] header{_hint(section)}")
    return {f"{section}.{name}": raw for name, raw in table.items()}


def read_table(section: str, table: object) -> dict[str, Any]:
    return {key: read_value(key, raw) for key, raw in entries(section, table).items()}


def read_value(key: str, raw: object) -> Any:
    if not is_known(key):
        raise InputError(f"{key[:60]}: no such setting{_hint(key[:60])}")
    if key in mechanism_keys.HOST_SCHEMA:
        value = read_curve(key, raw) if row(key)[0] == schema.CURVE else _scalar(key, raw, False)
        return mechanism_keys.validate(key, value)
    if row(key)[0] == schema.CURVE:
        return validate(key, read_curve(key, raw))
    if row(key)[0] == schema.RATIO:
        return validate(key, read_ratio(key, raw))
    if isinstance(raw, list) and row(key)[0] in (schema.PAIR, schema.PINS, schema.NUMBERS):
        ends = [
            _scalar(key, part, (key, at) == ("motion.travel", 1)) for at, part in enumerate(raw)
        ]
        return validate(key, ends)
    return validate(key, _scalar(key, raw, key == "screw.length"))


def write_value(key: str, value: Any) -> Any:
    kind, unit = row(key)[:2]
    if kind == schema.CURVE:
        return write_curve(key, value)
    if isinstance(value, tuple):
        return [write_value(key, end) for end in value]
    return f"{value:.12g} {unit}" if unit else value


def _scalar(key: str, raw: object, is_span: bool) -> object:
    """The value in the form that the board stores. What cannot be is left for `validate`."""
    kind, unit, allowed = row(key)[:3]
    if unit:
        return convert(key, raw, unit, is_span=is_span)
    if kind == schema.TEXT and isinstance(raw, str):
        return designation.storable(raw) if key == "screw.thread" else plain(raw)
    if kind == schema.CHOICE and isinstance(allowed[0], str):
        return _choice(raw, allowed) if isinstance(raw, str) else raw
    if isinstance(raw, str) and kind != schema.FLAG:
        text = plain(raw).removeprefix("1/") if key == "motor.microsteps" else plain(raw)
        parts = split_number(key, text)
        raw = parts[0] if parts and not parts[1] else raw
        if parts and parts[1] == "%" and allowed and allowed[1] == 1:
            raw = parts[0] / 100
    if kind == schema.PIN and isinstance(raw, str):
        raise not_a_number(key, raw)
    whole = kind not in (schema.NUMBER, schema.PAIR, schema.FLAG)
    return int(raw) if whole and isinstance(raw, float) and raw.is_integer() else raw


def _choice(raw: str, choices: tuple[str, ...]) -> str:
    """The choice with these words, in any case and order: `Supported / Fixed` is fixed-simple."""
    words = sorted(
        _SYNONYMS.get(word, word) for word in re.findall(r"\w+", raw.lower().replace("_", " "))
    )
    return next((choice for choice in choices if sorted(choice.split("-")) == words), raw)


def _hint(key: str) -> str:
    key = re.sub("[ -]", "_", key.strip().lower())
    if key in _INSTEAD:
        return f"; use {_INSTEAD[key]}"
    section, _, name = key.rpartition(".")
    if key == "positions" or section in ("position", "named_positions"):
        return '; a named position is positions.NAME, as in [positions] top = "80 mm"'
    for sections, where in _GOES_UNDER.items():
        if key.partition(".")[0] in sections:
            return f"; {where}"
    if name == "board":
        return "; board = ... must be above the first [section]"
    keys = [*SCHEMA, *mechanism_keys.HOST_SCHEMA]
    elsewhere = [known for known in keys if known.partition(".")[2] == name]
    near = difflib.get_close_matches(key, elsewhere or keys, n=1, cutoff=0 if elsewhere else 0.6)
    return f"; did you mean {near[0]}?" if near else "; docs/settings.md lists the settings"
