"""Which charts the monitor draws, and the figures in each."""

from typing import NamedTuple

from screwctl.base.prose import millimetres, newtons
from screwctl.link.stall_limit import StallLimit
from screwctl.monitor.pendant import Pendant
from shared_calc.refusal import figure

Series = list[float | None]


class Chart(NamedTuple):
    """Its series are a figure, the figure's bound and its measurement, as far as it has them."""

    name: str
    series: list[Series]
    labels: list[str]  # the latest of the figure, and of its bound
    shows_zero: bool = True
    is_joined: bool = True


def charts_of(pendant: Pendant) -> list[Chart]:
    def column(name: str) -> Series:
        return [getattr(sample, name) for sample in pendant.samples]

    position, speed, current = column("position_mm"), column("speed_mm_s"), column("current_a")
    torque, available, force = column("torque_nm"), column("available_torque_nm"), column("force_n")
    charts = [
        Chart(
            "position",
            [position, [None] * len(position), column("measured_position_mm")],
            [millimetres(_latest(position))],
            shows_zero=False,
        ),
        Chart("speed", [speed], [f"{figure(_latest(speed))} mm/s"]),
        Chart(
            "model torque",
            [torque, available, column("measured_torque_nm")],
            [f"{figure(_latest(torque))} N*m", f"of {_latest(available):.3g}"],
        ),
    ]
    if any(force_n is not None for force_n in force):
        charts.append(
            Chart("force", [force], ["unknown" if force[-1] is None else newtons(force[-1])])
        )
    if pendant.stall_limit:
        charts.append(_stall_chart(pendant.stall_limit, column("stallguard"), speed))
    return [*charts, Chart("set current", [current], [f"{figure(_latest(current))} A"])]


def _stall_chart(limit: StallLimit, readings: Series, speeds_mm_s: Series) -> Chart:
    limits: Series = [
        None if reading is None else limit.at(speed_mm_s or 0, speed_mm_s == before_mm_s)
        for reading, speed_mm_s, before_mm_s in zip(
            readings, speeds_mm_s, [None, *speeds_mm_s], strict=False
        )
    ]
    labels = ["no reading"]
    if readings and readings[-1] is not None:
        labels = [f"{readings[-1]}", "no limit" if limits[-1] is None else f"limit {limits[-1]}"]
    # A free motor's readings dip to nearly 0, and lines to the dips would hide the limit.
    return Chart("StallGuard", [readings, limits], labels, is_joined=False)


def _latest(values: Series) -> float:
    return (values[-1] or 0.0) if values else 0.0
