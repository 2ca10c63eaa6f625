"""One axis's share of the RP2040: a PIO block, its pins, a UART and their interrupts."""

import rp2
from machine import Pin, mem32

from screw_actuator.constants import registers, timing
from screw_actuator.interrupt.tick import new_words, tick
from screw_actuator.interrupt.words import chip
from screw_actuator.rp2040 import programs
from screw_actuator.rp2040.scan import note_edge, read_inputs, write_outputs
from screw_actuator.viper import micropython, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from shared_calc.wiring import Wiring

_NVIC, _PRIORITIES = 0xE000E100, 0xE000E400
_PIO0_IRQ, _GPIO_IRQ = 7, 13
_HIGH, _LOWEST = 0x40, 0xC0  # the rest are at 0x80


class PioChannel:
    def __init__(self, block: int, now_us: int) -> None:
        self.words = self.readings = s = new_words(now_us)
        self.first_machine = first = 4 * block
        self._irq = _PIO0_IRQ + 2 * block
        self.inputs: list[Pin] = []
        self.sensors: Any = None
        self.uarts: dict[str, object] = {}  # kept from the collector
        self.controls: Any = None
        s[chip.SIO], s[chip.NVIC] = 0xD0000000 - (1 << 32), _NVIC - (1 << 32)
        s[chip.TIMER], s[chip.WATCHDOG], s[chip.EDGE_ENABLES] = 0x40054000, 0x40058000, 0x40014100
        s[chip.PIO], s[chip.TICK_BIT] = 0x50200000 + 0x100000 * block, 1 << self._irq
        s[chip.ENABLE_OFF] = s[chip.BRAKE_OFF] = registers.GPIO_CLEAR
        for number in (programs.HIGH_COUNTER, programs.LOW_COUNTER):
            rp2.StateMachine(first + number, programs.counter).active(True)
        self._ticker = rp2.StateMachine(
            first + programs.TICKER, programs.ticker, freq=timing.TICK_HZ * programs.TICKER_CYCLES
        )

    @micropython.viper
    def call(self, function: "Any", argument: object) -> "Any":
        s = ptr32(self.words)
        nvic = ptr32(s[chip.NVIC])
        nvic[registers.IRQ_OFF] = s[chip.TICK_BIT]
        read_inputs(s)
        result = function(self.words, argument)
        write_outputs(s)
        nvic[registers.IRQ_ON] = s[chip.TICK_BIT]
        return result

    @micropython.viper
    def _on_tick(self, _source: object) -> None:
        s = ptr32(self.words)
        read_inputs(s)
        tick(s)
        write_outputs(s)

    @micropython.viper
    def on_stop(self, _pin: object) -> None:
        note_edge(self.words, 0)

    @micropython.viper
    def on_min(self, _pin: object) -> None:
        note_edge(self.words, 1)

    @micropython.viper
    def on_max(self, _pin: object) -> None:
        note_edge(self.words, 2)

    @micropython.viper
    def on_alarm(self, _pin: object) -> None:
        note_edge(self.words, 3)

    def connect(self, wiring: "Wiring", wired: "list[int]") -> None:
        from screw_actuator.rp2040.connecting import connect

        connect(self, wiring, wired)

    def load_code(self, part: str) -> None:
        __import__("screw_actuator.rp2040." + part)

    def start(self) -> None:
        on_tick = self.sensors.on_tick if self.sensors else self._on_tick
        if self.controls:
            on_tick = self.controls.tick_after(self.sensors.tick if self.sensors else _tick)
        self._ticker.irq(on_tick, hard=True)
        _set_priority(self._irq, _LOWEST)
        _set_priority(_GPIO_IRQ, _HIGH)
        self._ticker.active(True)

    def stop(self) -> None:
        self._ticker.active(False)
        if self.controls:
            self.controls.switch_off()


@micropython.viper
def _tick(s: ptr32) -> None:
    """As `_on_tick`, which saves this call."""
    read_inputs(s)
    tick(s)
    write_outputs(s)


def _set_priority(irq: int, priority: int) -> None:
    address, shift = _PRIORITIES + (irq & ~3), 8 * (irq & 3)
    mem32[address] = mem32[address] & ~(0xFF << shift) | priority << shift
