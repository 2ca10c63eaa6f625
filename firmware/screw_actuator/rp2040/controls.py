"""The pins and the UART of an axis's controls, and the tick of an axis that has them."""

from machine import ADC, mem32
from uctypes import addressof

from screw_actuator.constants import line, registers
from screw_actuator.interrupt.controls import watch_controls
from screw_actuator.interrupt.words import chip, outputs, pins, port, uart
from screw_actuator.viper import micropython, ptr8, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


_GPIO_CLEAR = 0xD0000018
_CONVERSIONS = 4
_VOLTS_PER_COUNT = 3.3 / 65535


class ControlPort:
    def __init__(self, words: ptr32) -> None:
        self.words, self.buffer = words, bytearray(line.BUFFER_BYTES)
        words[chip.LINE_BUFFER] = addressof(self.buffer)
        self.converters: dict[int, ADC] = {}

    def switch_off(self) -> None:
        mem32[_GPIO_CLEAR] = self.words[pins.OUTPUTS] | self.words[pins.DRIVER_ENABLE]

    def volts(self, gpio: int) -> float:
        read, counts = self.converters[gpio].read_u16, 0
        for _ in range(_CONVERSIONS):
            counts += read()
        return counts * (_VOLTS_PER_COUNT / _CONVERSIONS)

    def tick_after(self, axis_tick: "Any") -> "Any":
        """The whole tick. A closure, since each attribute would cost it some microseconds."""
        address = addressof(self.words)

        @micropython.viper
        def on_tick(_source: object) -> None:
            s = ptr32(address)
            axis_tick(s)
            buffer = ptr8(s[chip.LINE_BUFFER])
            sio = ptr32(s[chip.SIO])
            s[port.GPIO_LEVELS] = sio[registers.GPIO_IN]
            if s[chip.LINE_UART] and (
                not ptr32(s[chip.LINE_UART])[registers.UART_FLAGS] & registers.UART_EMPTY
                or s[port.LINE_SENT] != s[uart.WRITTEN]
                or s[chip.IS_SENDING]
            ):
                _work_line(s, buffer)
            watch_controls(s, buffer)
            sio[registers.GPIO_SET] = s[outputs.HIGH]
            sio[registers.GPIO_CLEAR] = s[outputs.HIGH] ^ s[pins.OUTPUTS]

        return on_tick


@micropython.viper
def _work_line(s: ptr32, buffer: ptr8) -> None:
    """The UART's FIFOs hold 32 bytes each, and a tick needs 12 at the highest baud rate."""
    wire = ptr32(s[chip.LINE_UART])
    was_busy = wire[registers.UART_FLAGS] & registers.UART_BUSY
    heard = s[port.LINE_HEARD]
    while not wire[registers.UART_FLAGS] & registers.UART_EMPTY:
        byte = wire[registers.UART_DATA]
        after = (heard + 1) & line.RING_MASK
        if s[pins.ADDRESS]:
            if s[chip.IS_SENDING]:  # a transceiver may echo
                continue
        elif after == s[uart.READ]:
            buffer[(heard - 1) & line.RING_MASK] = line.GARBLED
            continue
        buffer[heard] = line.GARBLED if byte & registers.UART_ERRORS else byte
        heard = after
    s[port.LINE_HEARD] = heard
    sent = s[port.LINE_SENT]
    if sent != s[uart.WRITTEN]:
        s[chip.IS_SENDING] = 1
        ptr32(s[chip.SIO])[registers.GPIO_SET] = s[pins.DRIVER_ENABLE]
        while sent != s[uart.WRITTEN] and not wire[registers.UART_FLAGS] & registers.UART_FULL:
            wire[registers.UART_DATA] = buffer[line.TO_SEND + sent]
            sent = (sent + 1) & line.RING_MASK
        s[port.LINE_SENT] = sent
    elif s[chip.IS_SENDING] and not was_busy:
        s[chip.IS_SENDING] = 0
        ptr32(s[chip.SIO])[registers.GPIO_CLEAR] = s[pins.DRIVER_ENABLE]
