"""Cuts the serial line's bytes into Modbus frames, and keeps those that are for this board.

Only the tick can time the silence between them, since the loop may be collecting garbage. It also
obeys a stop itself, since a frame that waits through the planning of a payload is lost.
"""

from screw_actuator.constants import line
from screw_actuator.interrupt.state_machine import stop
from screw_actuator.interrupt.words import clock, frames, pins, port, uart
from screw_actuator.viper import micropython, ptr8, ptr32


@micropython.viper
def crc_of(crc: int, data: ptr8, start: int, end: int) -> int:
    """`end` may have wrapped round, as in a ring."""
    while start != end:
        crc ^= data[start]
        start = (start + 1) & line.RING_MASK
        for _ in range(8):
            crc = crc >> 1 ^ line.CRC_POLYNOMIAL if crc & 1 else crc >> 1
    return crc


@micropython.viper
def watch_frames(s: ptr32, buffer: ptr8) -> None:
    slot = line.FRAMES + s[frames.QUEUED] * line.SLOT_BYTES
    length = s[frames.LENGTH]
    read = s[frames.READ]
    s[frames.QUIET_TICKS] += 1
    if read != s[port.LINE_HEARD]:
        s[frames.QUIET_TICKS] = 0
        crc = s[frames.CRC] if length else line.CRC_START
        s[frames.CRC] = int(crc_of(crc, buffer, read, s[port.LINE_HEARD]))
        while read != s[port.LINE_HEARD]:
            if length < line.SLOT_BYTES:
                buffer[slot + length] = buffer[read]
            length += 1
            read = (read + 1) & line.RING_MASK
        s[frames.READ] = read
    address = buffer[slot]
    is_whole = length >= line.LEAST_FRAME_BYTES and s[frames.CRC] == 0
    has_ended = s[frames.QUIET_TICKS] >= s[pins.SILENCE_TICKS]
    # One that gets no reply may be followed by a silence so short that it falls between the ticks.
    if is_whole and address != s[pins.ADDRESS] and not has_ended:
        write_bytes = 9 + buffer[slot + 6] if buffer[slot + 1] == 16 else 8
        has_ended = address != 0 or length == write_bytes
    s[frames.LENGTH] = 0 if has_ended else length
    if not (has_ended and is_whole) or (address and address != s[pins.ADDRESS]):
        return
    after = (s[frames.QUEUED] + 1) & line.SLOT_MASK
    value = 7 if buffer[slot + 1] == 16 else 4 if buffer[slot + 1] == 6 else length  # its place
    if value + 4 <= length and buffer[slot + 2] << 8 | buffer[slot + 3] == line.COMMAND_REGISTER:
        value = buffer[slot + value] << 8 | buffer[slot + value + 1]
        if value == line.STOP or value == line.ESTOP:
            stop(s, 1)
            if after == s[uart.TAKEN]:  # the loop will not see it, so must not obey older ones
                for index in range(line.SLOTS):
                    s[frames.LENGTHS + index] = 0
    if after != s[uart.TAKEN]:
        s[frames.LENGTHS + s[frames.QUEUED]] = length
        s[frames.ENDED_AT + s[frames.QUEUED]] = s[clock.TICKS]
        s[frames.QUEUED] = after


def reset_frames(s: ptr32) -> None:
    s[frames.READ], s[frames.LENGTH] = s[port.LINE_HEARD], 0
