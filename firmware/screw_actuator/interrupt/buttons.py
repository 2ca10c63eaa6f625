"""Debounces the buttons, and lets them stop the axis whatever the loop is doing."""

from screw_actuator.constants import timing
from screw_actuator.interrupt.state_machine import stop
from screw_actuator.interrupt.words import buttons, command, machine, pins, port
from screw_actuator.viper import micropython, ptr32


@micropython.viper
def watch_buttons(s: ptr32) -> None:
    """A release counts after three ticks, and a press after a whole window up and one down."""
    now = (s[port.GPIO_LEVELS] ^ s[pins.LOW_BUTTONS]) & s[pins.BUTTONS]
    if s[buttons.INTERRUPTIONS] != s[machine.STOPS] + s[machine.TRIPS]:
        s[buttons.INTERRUPTIONS] = s[machine.STOPS] + s[machine.TRIPS]
        s[buttons.STALE] = s[buttons.TOUCHED]
    lately = now | s[buttons.LAST] | s[buttons.BEFORE_LAST]
    s[buttons.DOWN] &= lately
    s[buttons.STALE] &= lately
    s[buttons.BEFORE_LAST] = s[buttons.LAST]
    s[buttons.LAST] = now
    s[buttons.STEADY] &= now
    s[buttons.TOUCHED] |= now
    s[buttons.WINDOW_TICKS] += 1
    pressed = 0
    if s[buttons.WINDOW_TICKS] >= timing.PRESS_TICKS:
        pressed = s[buttons.STEADY] & s[buttons.ARMED]
        s[buttons.ARMED] = s[buttons.ARMED] ^ pressed | s[buttons.TOUCHED] ^ s[pins.BUTTONS]
        s[buttons.DOWN] |= s[buttons.STEADY]
        s[buttons.STEADY] = now
        s[buttons.TOUCHED] = now
        s[buttons.WINDOW_TICKS] = 0
    if pressed or s[command.HELD_BUTTON] & (s[buttons.DOWN] ^ -1):
        only_stops = s[machine.HOMING] | pressed & s[buttons.STALE]
        if only_stops or s[machine.ACTIVE] > s[machine.ABORTED]:
            stop(s, 1)
        else:
            s[buttons.PRESSED] |= pressed


def take_presses(s: ptr32, _unused: int) -> int:
    pressed, s[buttons.PRESSED] = s[buttons.PRESSED], 0
    return pressed


def reset_buttons(s: ptr32) -> None:
    """Each counts as down until it is seen to be up, so one that is stuck is never pressed."""
    s[buttons.DOWN] = s[buttons.LAST] = s[buttons.BEFORE_LAST] = s[pins.BUTTONS]
    s[buttons.PRESSED] = s[buttons.STEADY] = s[buttons.ARMED] = s[buttons.WINDOW_TICKS] = 0
    s[buttons.TOUCHED] = 0
