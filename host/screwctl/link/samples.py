"""Telemetry samples, from their wire lines, with every break in them marked."""

from typing import Any, NamedTuple

from screw_actuator.constants.timing import TICK_HZ, WRAP_MASK
from screwctl.link.sample_lines import SampleLines

LOST, PAUSE, RECONNECT, RESTART = "lost", "pause", "reconnect", "restart"

_JITTER_S = 2 / TICK_HZ  # samples are taken on ticks, and a tick may run late

_Measured = tuple[float | None, float | None, float | None]
_UNKNOWN: _Measured = (None, None, None)


class Sample(NamedTuple):
    """The columns of a log. Only the last three are measured; each is None when not known."""

    time_s: float  # the board's clock; across a restart, carried on by the host's
    position_mm: float
    target_mm: float
    speed_mm_s: float
    torque_nm: float
    available_torque_nm: float
    current_a: float
    stallguard: int | None  # None where the reading means nothing
    brake: str
    state: str
    fault: str
    lost_samples: int  # between the row before and this one
    event: str = ""  # what came between them: lost, pause, reconnect or restart
    measured_position_mm: float | None = None
    measured_torque_nm: float | None = None
    force_n: float | None = None


class SampleDecoder:
    def __init__(self, stream_reply: dict[str, Any], rate_hz: int) -> None:
        self._rate_hz = rate_hz
        self._last_s: float | None = None
        self._offset_s = 0.0
        self.resume(stream_reply, "", 0)

    def resume(self, stream_reply: dict[str, Any], event: str, silent_s: float) -> None:
        """The stream starts anew because of `event`, after `silent_s` on the host's clock."""
        self.tune_in(stream_reply, self._rate_hz)
        self._is_tuning_in, self._event, self._silent_s = False, event, silent_s

    def tune_in(self, stream_reply: dict[str, Any], rate_hz: int) -> None:
        """The samples come at this rate from here on, and the next may have any number."""
        self._rate_hz, self._late_s = rate_hz, max(0.5 / rate_hz, _JITTER_S)
        self._mm_per_step: float = stream_reply["lead_mm"] / stream_reply["steps_per_rev"]
        self._expected, self._is_tuning_in = 0, True
        self._lines = SampleLines(stream_reply)
        self._lag_units_per_step: int | None = stream_reply.get("lag_units_per_step")
        self._n_per_count: float | None = stream_reply.get("force_n_per_count")

    def decode(self, line: str) -> Sample | None:
        """None for a damaged line, which the next sample then counts as lost."""
        if not (fields := self._lines.fields(line)):
            return None
        try:
            number, seconds, microseconds, steps, stallguard = map(int, fields[:5])
            millisteps_s, torque_unm, available_unm, target_steps, current_ma = map(
                int, fields[5:10]
            )
            brake, state, fault = fields[10:13]
            measured = self._measured(steps, *fields[-3:]) if self._lines.has_sensors else _UNKNOWN
        except ValueError:
            self._lines.distrust()
            return None
        time_s, lost, event = self._place(number, seconds + microseconds / 1e6)
        return Sample(
            round(time_s, 6),
            round(steps * self._mm_per_step, 6),
            round(target_steps * self._mm_per_step, 6),
            float(f"{millisteps_s / 1000 * self._mm_per_step:.5g}"),
            torque_unm / 1e6,
            available_unm / 1e6,
            current_ma / 1000,
            stallguard if stallguard >= 0 else None,
            brake,
            state,
            fault,
            lost,
            event,
            *measured,
        )

    def _measured(self, steps: int, lag: str, torque_unm: str, force_counts: str) -> _Measured:
        position_mm = force_n = None
        if lag and self._lag_units_per_step:
            shaft_steps = steps - int(lag) / self._lag_units_per_step
            position_mm = round(shaft_steps * self._mm_per_step, 6)
        if force_counts and self._n_per_count:
            force_n = float(f"{int(force_counts) * self._n_per_count:z.6g}")
        return position_mm, int(torque_unm) / 1e6 if torque_unm else None, force_n

    def _place(self, number: int, board_s: float) -> tuple[float, int, str]:
        """The sample's time, how many are missing before it, and why."""
        lost, self._expected = (number - self._expected) & WRAP_MASK, number + 1
        is_seam, self._is_tuning_in = self._is_tuning_in, False
        lost = 0 if is_seam else lost
        time_s, last_s, event = board_s + self._offset_s, self._last_s, self._event
        if last_s is not None:
            if event == RESTART or time_s < last_s:
                event, time_s = RESTART, last_s + max(self._silent_s, 1 / self._rate_hz)
                self._offset_s = time_s - board_s
            # While the board writes its flash it takes no ticks, so no number is skipped.
            unexplained_s = time_s - last_s - (lost + 1) / self._rate_hz
            if event or (abs(unexplained_s) > self._late_s and not is_seam):
                lost = max(0, round((time_s - last_s) * self._rate_hz) - 1)
                event = event or (PAUSE if unexplained_s > 0 and lost else "")
        self._last_s, self._event, self._silent_s = time_s, "", 0
        return time_s, lost, event or (LOST if lost else "")
