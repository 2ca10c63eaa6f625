"""The monitor's screen."""

from rich.console import Group
from rich.text import Text

from screwctl.base.prose import millimetres, visible
from screwctl.monitor.entry import prompt
from screwctl.monitor.pendant import WINDOW_S, Pendant
from screwctl.monitor.traces import character, dots
from shared_calc.refusal import figure

# A chart's name, unit, and the columns that it draws; the first is on top.
_CHARTS: tuple[tuple[str, str, tuple[str, ...]], ...] = (
    ("position", "mm", ("position_mm",)),
    ("speed", "mm/s", ("speed_mm_s",)),
    ("model torque", "N*m", ("torque_nm", "available_torque_nm")),
    ("set current", "A", ("current_a",)),
)
_COLOURS = ("cyan", "yellow")
_LABEL_WIDTH, _SCALE_WIDTH = 14, 9
_KEYS = "arrows jog  +/- speed  g go to  space stop  e estop  c clear  h home  q quit"


def screen(pendant: Pendant, width: int, height: int) -> Group:
    head = _head(pendant)
    head_rows = sum(1 if line.no_wrap else -(-len(line) // width) or 1 for line in head)
    rows = max(1, (height - max(head_rows, 6) - 1) // len(_CHARTS))
    columns = max(1, width - _LABEL_WIDTH - _SCALE_WIDTH - 2)
    charts = [line for chart in _CHARTS for line in _chart(pendant, *chart, columns, rows)]
    return Group(
        Text(_KEYS, "reverse", no_wrap=True, overflow="ellipsis"),
        *head,
        *[Text()] * (6 - head_rows),
        *charts,
    )


def _head(pendant: Pendant) -> list[Text]:
    status, limits = pendant.status, pendant.limits
    style = "bold red" if status.fault or not pendant.connected else "bold"
    state = str(status) if pendant.connected else f"NO LINK; last seen {status}"
    lines = [
        Text(state, style),
        Text(
            f"target {millimetres(status.target_mm)}   active limit: {status.limit or 'none'}   "
            f"jog speed {figure(pendant.jog_speed_mm_s)} mm/s"
        ),
        Text(
            f"{visible(pendant.axis.transport.name)}   travel {limits['travel_min_mm']:g} to "
            f"{limits['travel_max_mm']:g} mm   last {WINDOW_S} s   {pendant.lost_samples} lost",
            "dim",
        ),
    ]
    if pendant.typed is not None:
        lines.append(Text(prompt(pendant.typed, pendant.names), "bold cyan"))
    if status.mover:
        lines.append(Text(f"{status.mover} is in control of the axis", "cyan"))
    lines += [Text(text, "red") for text in (status.message, pendant.notice) if text]
    return lines + [
        Text(f"warning: {warning}", "yellow", no_wrap=True, overflow="ellipsis")
        for warning in status.warnings
    ]


def _chart(
    pendant: Pendant, name: str, unit: str, fields: tuple[str, ...], width: int, height: int
) -> list[Text]:
    samples = pendant.samples
    series = [[getattr(sample, field) for sample in samples] or [0.0] for field in fields]
    low, high = min(map(min, series)), max(map(max, series))
    if fields[0] != "position_mm":
        low, high = min(low, 0), max(high, 0)
    across = [1 - (samples[-1].time_s - sample.time_s) / WINDOW_S for sample in samples]
    layers = [
        dots(
            zip(across, ((v - low) / (high - low or 1) for v in values), strict=False),
            width,
            height,
        )
        for values in series
    ]
    latest = series[0][-1]
    reading = millimetres(latest) if unit == "mm" else f"{figure(latest + 0.0)} {unit}"
    labels = [Text(name, "bold"), Text(reading, _COLOURS[0])]
    labels += [Text(f"of {values[-1]:.3g}", _COLOURS[1]) for values in series[1:]]
    lines = []
    for row in range(height):
        line = Text(no_wrap=True) + (labels[row] if row < len(labels) else "")
        line.truncate(_LABEL_WIDTH, pad=True)
        scale = {height - 1: f"{low:z.4g}", 0: f"{high:z.4g}"}.get(row, "")
        line.append(f"{scale:>{_SCALE_WIDTH}} {'┌' if row == 0 else '│'}", "dim")
        for cells in zip(*(layer[row] for layer in layers), strict=True):
            line.append(
                character(cells[0] | cells[-1]), _COLOURS[not cells[0]] if any(cells) else None
            )
        lines.append(line)
    return lines
