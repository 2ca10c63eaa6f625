"""Brings every sample line to one form: whole, and with the sensors' fields at its end."""

from typing import Any

from screw_actuator.constants.timing import WRAP_MASK
from screw_actuator.protocol import wire

_FIELDS, _SENSOR_FIELDS = wire.SAMPLE_FIELDS.split(), wire.SENSOR_FIELDS.split()
_START, _WHOLE, _SENSORS = wire.BRIEF_FIELDS, len(_FIELDS), len(_SENSOR_FIELDS)


class SampleLines:
    """For the lines that follow one reply to `stream`. `names` are those of the fields it gives."""

    def __init__(self, stream_reply: dict[str, Any]) -> None:
        names = list(stream_reply.get("fields", _FIELDS))
        self.has_sensors = _SENSOR_FIELDS[0] in names
        is_inserted = names[_START : _START + _SENSORS] == _SENSOR_FIELDS
        self._brief = _START + _SENSORS * is_inserted
        self._least = _WHOLE + _SENSORS * self.has_sensors
        self.names = self._in_order(names)
        self._next = ""
        self._ending: list[str] = []  # of the last whole sample, which a brief one repeats

    def fields(self, line: str) -> list[str] | None:
        """None for a damaged line."""
        fields = line[1:].split(",")
        if len(fields) == self._brief and fields[0] == self._next:
            fields += self._ending  # only with none missing between, which may have changed it
        runs_on = wire.SAMPLE in line[1:]  # two lines run together
        if len(fields) < self._least or runs_on or not fields[0].isdecimal():
            return None
        self._next, self._ending = str((int(fields[0]) + 1) & WRAP_MASK), fields[self._brief :]
        return self._in_order(fields)

    def distrust(self) -> None:
        """The last line was damaged after all, so no brief one may repeat its end."""
        self._next = ""

    def _in_order(self, fields: list[str]) -> list[str]:
        if self._brief == _START:
            return fields
        return fields[:_START] + fields[self._brief :] + fields[_START : self._brief]
