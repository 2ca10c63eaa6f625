"""Lines in and out of the serial stream, in bounded memory and without ever waiting."""

from screw_actuator.constants import timing
from screw_actuator.protocol.wire import MAX_REQUEST_BYTES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from screw_actuator.hardware import Stream

    Text = str | Iterator[bytes]  # a long line comes in pieces

CTRL_C = b"\x03"
UNREADABLE = b"\x00"  # stands for a line that was too long or was not ASCII text

_TAB, _SPACE, _DELETE = 9, 32, 127
_LINE_ENDS, _ERASERS = (10, 13), (8, _DELETE)
_NOISE_ENDS_US = 200_000
_BYTES_PER_PASS = 48
_MOST_EVENTS = 16  # that wait for room; the oldest give way
# A line is added only below these marks. The buffer also has room for the longest line after that.
_EVENT_ROOM, _REPLY_ROOM, _BUFFER_BYTES = 1280, 1792, 4608


class Inbox:
    def __init__(self, stream: "Stream", ticks_us: "Callable[[], int]") -> None:
        self.read_text, self._ticks_us = stream.read_text, ticks_us
        self._heard_us = 0
        self._line = bytearray(MAX_REQUEST_BYTES + _BYTES_PER_PASS)
        self._length = 0
        self._spoilt = False
        self.more = False  # input may be waiting

    def next_line(self) -> "bytes | None":
        """A whole line if one has arrived, or CTRL_C. Empty lines are skipped."""
        end = self.read_text(self._line, self._length, self._length + _BYTES_PER_PASS)
        self.more = end != self._length
        return self._digest(end) if self.more else None

    def _digest(self, end: int) -> "bytes | None":
        before_us, self._heard_us = self._heard_us, self._ticks_us()
        if self._spoilt and (self._heard_us - before_us) & timing.WRAP_MASK > _NOISE_ENDS_US:
            # A stray byte must not spoil a `stop` that is typed later.
            fresh = self._line[self._length : end]
            end, self._spoilt = len(fresh), False
            self._line[:end] = fresh
        last = self._line[end - 1]
        if last == _TAB:
            self._line[end - 1] = last = _SPACE
        printable = _SPACE <= last < _DELETE
        length = end if printable else end - 1
        if length > MAX_REQUEST_BYTES:
            self._spoilt, length = True, 0
        self._length = length
        if last in _LINE_ENDS:
            line = UNREADABLE if self._spoilt else bytes(memoryview(self._line)[:length]).strip()
            self._length, self._spoilt = 0, False
            return line or None
        if last == CTRL_C[0]:
            return CTRL_C
        if last in _ERASERS:
            self._length = max(0, length - 1)
        elif not printable:
            self._spoilt = True
        return None


class Outbox:
    """Whole lines are kept or dropped, so a slow reader never sees half of one."""

    def __init__(self, stream: "Stream") -> None:
        self.send = stream.send
        self.buffer = bytearray(_BUFFER_BYTES)  # samples are printed straight into it
        self.end = self._sent = 0
        self._events: list[str] = []

    def write_event(self, line: str) -> None:
        if self._events or self.end >= _EVENT_ROOM:
            self._events = self._events[1 - _MOST_EVENTS :] + [line]
        else:
            self.write_line(line)

    def write_line(self, line: "Text") -> None:
        buffer, end = self.buffer, self.end
        if end < _REPLY_ROOM:
            for piece in (line.encode(),) if isinstance(line, str) else line:
                buffer[end : end + len(piece)] = piece
                end += len(piece)
            buffer[end : end + 2] = b"\r\n"
            self.end = end + 2

    def flush(self) -> bool:
        """Send what the stream will take. True if some is left."""
        self._sent = self.send(self.buffer, self._sent, self.end)
        if self._sent != self.end:
            return True
        self._sent = self.end = 0
        while self._events and self.end < _EVENT_ROOM:
            self.write_line(self._events.pop(0))
        return self.end > 0
