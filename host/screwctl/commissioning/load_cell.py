"""Finds a load cell's zero and its scale, from a tare and a known weight."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from screwctl.api.axis import Axis
from screwctl.commissioning.cell_reading import CellReading, cell_state, read_cell
from screwctl.errors import InputError, RefusedError
from screwctl.link.arguments import plain_number
from shared_calc.refusal import at_most
from shared_calc.sensors import cell_range_n
from shared_calc.settings import Settings

_LEAST_SPAN_COUNTS = 20_000  # about 200 times a real HX711's noise
_STEADY_COUNTS, _STEADY_SHARE = (
    400,
    0.0025,
)  # a reading may spread by either; the share is of the span


@dataclass(frozen=True)
class CellCalibration:
    """`range_n` is the greatest force that the HX711 can read; the cell itself may bear less."""

    force_per_count_n: float
    zero_counts: int
    span_counts: int  # what the known weight added
    noise_n: float  # of one sample
    range_n: float
    lowered_max_force_n: float | None  # if the stored load_cell.max_force was beyond the range

    def changes(self) -> dict[str, float]:
        """The settings to store."""
        changes = {
            "load_cell.force_per_count": self.force_per_count_n,
            "load_cell.zero_counts": self.zero_counts,
        }
        if self.lowered_max_force_n:
            changes["load_cell.max_force"] = self.lowered_max_force_n
        return changes


def calibrate_load_cell(
    axis: Axis, weight_n: float, put_weight_on: Callable[[], object], store: bool = True
) -> CellCalibration:
    """Call it with the cell unloaded. It reads the cell, calls `put_weight_on`, and reads again.

    Nothing moves. A force in the direction of the weight reads as positive afterwards.
    """
    weight_n = checked_weight_n(weight_n)
    with axis.reserved():
        require_cell_at_rest(axis)
        tare = read_cell(axis)
        put_weight_on()
        require_cell_at_rest(axis)
        found = _calibration(tare, read_cell(axis), weight_n, axis.settings())
        if store:
            axis.change_settings(found.changes())
    return found


def checked_weight_n(weight_n: float) -> float:
    if not 0 < (weight_n := plain_number("weight", weight_n)) < math.inf:
        raise InputError(f"the known weight is {weight_n:g} N; give one above 0")
    return weight_n


def require_cell_at_rest(axis: Axis) -> None:
    cell_state(axis)
    if not axis.status().at_rest:
        raise RefusedError("the axis is moving; stop it before you calibrate the cell", "BUSY")


def _calibration(
    tare: CellReading, loaded: CellReading, weight_n: float, stored: Settings
) -> CellCalibration:
    span_counts = loaded.counts - tare.counts
    steady_counts = max(_STEADY_COUNTS, _STEADY_SHARE * abs(span_counts))
    for reading, when in ((tare, "with no weight"), (loaded, "with the weight on")):
        if reading.spread_counts > steady_counts:
            raise RefusedError(
                f"the reading {when} was unsteady: it wandered by {reading.spread_counts:.0f} "
                f"counts, and {steady_counts:.0f} are allowed; let the weight stop swinging, keep "
                "the cell's wires away from the motor's, or use a heavier weight",
                "UNSTEADY",
            )
    if abs(span_counts) < _LEAST_SPAN_COUNTS:
        raise RefusedError(
            f"the weight changed the reading by only {abs(span_counts):.0f} counts, and "
            f"{_LEAST_SPAN_COUNTS} are needed; check that the cell bears the whole weight, or use "
            "a heavier one",
            "SMALL_SPAN",
        )
    n_per_count, zero_counts = float(f"{weight_n / span_counts:.5g}"), round(tare.counts)
    scale = {"load_cell.force_per_count": n_per_count, "load_cell.zero_counts": zero_counts}
    range_n = cell_range_n(Settings(stored.given | scale))
    is_beyond = (stored["load_cell.max_force"] or 0) > range_n
    return CellCalibration(
        n_per_count,
        zero_counts,
        round(span_counts),
        float(f"{tare.spread_counts * abs(n_per_count):.2g}"),
        float(f"{range_n:.4g}"),
        float(at_most(0.999 * range_n)) if is_beyond else None,
    )
