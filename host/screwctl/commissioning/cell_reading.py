"""Averages a load cell's raw counts, and refuses a cell that is silent, saturated or dead."""

from typing import Any, NamedTuple

from screwctl.api.axis import Axis
from screwctl.errors import InputError, RefusedError

_SETTLING_S, _POLL_S = 0.5, 0.01  # an HX711 settles in 0.4 s at its slower rate
_LEAST_S, _LEAST_SAMPLES = 2.0, 30
_SILENCE_S = 1.5
_TRIMMED_SHARE = 0.1  # at each end; up to 5 % of one real HX711's words were corrupt
_SIGMAS_KEPT = 2.56  # between the ends that are left, for normal noise


class CellReading(NamedTuple):
    counts: float
    spread_counts: float  # about one standard deviation, of noise, swinging and drift together


def read_cell(axis: Axis) -> CellReading:
    """It takes two to four seconds, and does not depend on the stored scale."""
    counts = sorted(_samples(axis))
    trimmed = round(_TRIMMED_SHARE * len(counts))
    kept = counts[trimmed:-trimmed]
    if kept[0] == kept[-1]:
        raise RefusedError(
            f"the load cell's reading never changes from {kept[0]} counts, though a working cell "
            "always shows some noise; check the cell's four wires and the HX711's supply",
            "LOAD_CELL",
        )
    return CellReading(sum(kept) / len(kept), (kept[-1] - kept[0]) / _SIGMAS_KEPT)


def cell_state(axis: Axis) -> dict[str, Any]:
    try:
        state: dict[str, Any] | None = axis.request("sense")["load_cell"]
    except InputError as error:
        raise RefusedError(
            "the board's firmware is too old for a load cell; update it with screwctl flash",
            "VERSION",
        ) from error
    if not state:
        raise RefusedError(
            "the board's settings name no load cell; add load_cell.data_pin and "
            "load_cell.clock_pin to your actuator file, and run screwctl configure",
            "NO_SENSOR",
        )
    return state


def _samples(axis: Axis) -> list[int]:
    axis.sleep(_SETTLING_S)
    counts: list[int] = []
    last = cell_state(axis)
    start_s = heard_s = axis.now_s()
    while len(counts) < _LEAST_SAMPLES or axis.now_s() < start_s + _LEAST_S:
        axis.listen(_POLL_S)
        state = cell_state(axis)
        if state["saturated"] and not state["silent"]:
            raise RefusedError(
                "the load cell reads off its scale; take weight off it, or check its four wires",
                "LOAD_CELL",
            )
        if state["samples"] != last["samples"] and state["counts"] is not None:
            counts.append(state["counts"])
            last, heard_s = state, axis.now_s()
        elif axis.now_s() > heard_s + _SILENCE_S:
            gives = "does not answer"
            if state["corrupt"] != last["corrupt"]:
                gives = "gives only damaged readings"
            raise RefusedError(
                f"the load cell's HX711 {gives}; check its supply, and that load_cell.data_pin "
                "and load_cell.clock_pin match its DT and SCK wires",
                "LOAD_CELL",
            )
    return counts
