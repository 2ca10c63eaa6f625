"""The serial line as the loop sees it: text as from USB, or whole Modbus frames."""

from screw_actuator.constants import line, timing
from screw_actuator.interrupt.words import clock, frames, port, uart
from screw_actuator.protocol.link import Link

TYPE_CHECKING = False
if TYPE_CHECKING:
    from screw_actuator.axis.axis import Axis
    from screw_actuator.viper import ptr32

_CTRL_C = 3
_STALE_TICKS = 500  # the master has given up, and a reply could run into its next request


def text_link(axis: "Axis", old: "list[Link]") -> Link:
    """One that is in use stays, since it may await the reply to its own commit."""
    assert axis.channel.controls
    assert axis.plan.controls
    stream = Uart(axis.words, axis.channel.controls.buffer)
    if not old:
        stream.discard()
    link = old[0] if old else Link("serial", stream, axis.hardware)
    link.inbox.read_text, link.outbox.send = stream.read_text, stream.send
    link.session.default_ms = axis.plan.controls.timeout_ms or axis.plan.link_timeout_ms
    return link


class Uart:
    def __init__(self, words: "ptr32", buffer: bytearray) -> None:
        self._words, self._buffer = words, buffer
        self._frame = bytearray(line.SLOT_BYTES)  # in a full heap, a new one takes 0.5 ms to place

    def discard(self) -> None:
        s = self._words
        s[uart.READ], s[uart.TAKEN] = s[port.LINE_HEARD], s[frames.QUEUED]

    def read_text(self, text: bytearray, start: int, end: int) -> int:
        s = self._words
        read, heard = s[uart.READ], s[port.LINE_HEARD]
        while start < end and read != heard:
            byte = self._buffer[read]
            text[start] = line.GARBLED if byte == _CTRL_C else byte
            start, read = start + 1, (read + 1) & line.RING_MASK
            if not 32 <= byte <= 126:
                break
        s[uart.READ] = read
        return start

    def send(self, data: "bytearray | bytes", start: int, end: int) -> int:
        s = self._words
        written = s[uart.WRITTEN]
        end = min(end, start + ((s[port.LINE_SENT] - written - 1) & line.RING_MASK))
        while start < end:
            count = min(end - start, line.RING_BYTES - written)
            place = line.TO_SEND + written
            self._buffer[place : place + count] = memoryview(data)[start : start + count]
            start, written = start + count, (written + count) & line.RING_MASK
        s[uart.WRITTEN] = written
        return end

    def next_frame(self) -> "tuple[bytearray, int] | None":
        """The start of a frame for this board, and the length of the whole."""
        s = self._words
        slot = s[uart.TAKEN]
        if slot == s[frames.QUEUED]:
            return None
        start = line.FRAMES + slot * line.SLOT_BYTES
        frame = self._frame
        frame[: line.SLOT_BYTES] = memoryview(self._buffer)[start : start + line.SLOT_BYTES]
        age_ticks = (s[clock.TICKS] - s[frames.ENDED_AT + slot]) & timing.WRAP_MASK
        s[uart.TAKEN] = (slot + 1) & line.SLOT_MASK
        length = s[frames.LENGTHS + slot]  # last, since a stop may cancel it until it is taken
        return (frame, length) if length and age_ticks < _STALE_TICKS else None

    def is_quiet(self) -> bool:
        """No later frame for this board waits, and none is coming in."""
        s = self._words
        return s[uart.TAKEN] == s[frames.QUEUED] and not s[frames.LENGTH]
