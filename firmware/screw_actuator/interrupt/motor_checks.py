"""Judges what a TMC2209 says of its motor, and only where that means something.

Pages are those of the datasheet, rev 1.09.
"""

from screw_actuator.constants import codes, timing
from screw_actuator.interrupt.words import (
    checks,
    coils,
    command,
    limits,
    machine,
    position,
    queue,
    switches,
    tmc,
)
from screw_actuator.viper import micropython, ptr32


@micropython.viper
def judge_stallguard(s: ptr32, reading: int) -> int:
    """A stall is five low readings in a row, one out of step, from opposite sides of the field.

    A motor that runs freely can read nearly 0 for one full step in every four. A reading comes
    every 3 ms. The driver averages four full steps, which is 20 ms at the lowest speed that needs
    no calibration, so the first eight readings are passed over.
    """
    speed = s[queue.SPEED] if s[queue.SPEED] > 0 else 0 - s[queue.SPEED]
    is_cruising = 1 if speed and s[queue.SPEED] == s[command.CRUISE_SPEED] else 0
    if s[queue.ACCELERATION]:
        s[checks.STEADY_FROM] = s[position.TRAVEL]
    if (
        s[queue.ACCELERATION] and (s[machine.QUICK_STOPPING] or s[switches.TOUCH] == codes.BY_STALL)
    ) or (
        not is_cruising and (speed < s[limits.STALL_SPEEDS] or speed > s[limits.STALL_SPEEDS + 1])
    ):
        forget_stallguard(s)
        return 0
    if s[checks.TO_SETTLE]:
        s[checks.TO_SETTLE] -= 1
        return 0
    s[checks.STALLGUARD] = reading
    limit = s[limits.STALL_READING]
    steady_steps = (s[position.TRAVEL] - s[checks.STEADY_FROM]) & timing.WRAP_MASK
    if is_cruising:  # a rotor that starts from a hard stop can read low for a while
        limit = s[command.CRUISE_READING] if steady_steps > 12 * s[limits.FULL_STEP] else -1
    elif s[limits.LEARNS_READING] and s[switches.TOUCH] == codes.BY_STALL:
        if s[checks.FREE_READING] * 27 >> 8 > limit:  # 84 % of the mean
            limit = s[checks.FREE_READING] * 27 >> 8
        if reading > limit:
            mean = s[checks.FREE_READING] >> 3
            s[checks.FREE_READING] += reading - mean if mean else reading << 3
    if reading > limit:
        s[checks.LOW_READINGS] = 0
        s[checks.LOW_STEPS] = 0
        s[checks.FREE_READINGS] = (s[checks.FREE_READINGS] + 1) & timing.WRAP_MASK
        return 0
    s[checks.LOW_READINGS] += 1
    s[checks.LOW_STEPS] |= 1 << (s[position.MOTOR] // s[limits.FULL_STEP] & 3)
    if s[checks.LOW_READINGS] < 5 or not s[checks.LOW_STEPS] & s[checks.LOW_STEPS] >> 2:
        return 0
    # A motor that is unplugged also reads as stalled. Its flags stay on, where a flicker ends.
    if s[checks.SECOND_SIGNS]:
        if s[checks.FLAG_TICKS] > 9 or s[checks.FLAG_TICKS + 1] > 9:
            return codes.OPEN_COIL
        if s[checks.FLAG_TICKS] + s[checks.FLAG_TICKS + 1] and s[checks.LOW_READINGS] < 9:
            return 0
    return codes.STALL


@micropython.viper
def forget_stallguard(s: ptr32) -> None:
    s[checks.STALLGUARD] = -1
    s[checks.TO_SETTLE] = 8
    s[checks.STEADY_FROM] = s[position.TRAVEL]
    s[checks.FREE_READING] = 0
    s[checks.LOW_STEPS] = 0
    s[checks.LOW_READINGS] = 0


@micropython.viper
def forget_coil_flags(s: ptr32) -> None:
    """They may be old news, so they count again only after six full steps."""
    s[checks.SECOND_SIGNS] = 0
    for coil in range(2):
        s[checks.FLAG_TICKS + coil] = 0
        s[checks.FLAG_STEPS + coil] = -timing.STALE_FULL_STEPS * s[limits.FULL_STEP]


@micropython.viper
def note_coil_flags(s: ptr32, flags: int) -> None:
    if s[checks.COIL_FLAGS] or flags or s[coils.STAGE]:
        s[checks.COIL_FLAGS] = flags
        for coil in range(2):
            if not flags >> coil & 1:
                s[checks.FLAG_TICKS + coil] = 0
                s[checks.FLAG_STEPS + coil] = 0
    if flags or s[queue.ACCELERATION] or not s[machine.STEPPING]:
        s[checks.CLEAR_FROM] = s[position.TRAVEL]
    if not flags:
        clear_steps = (s[position.TRAVEL] - s[checks.CLEAR_FROM]) & timing.WRAP_MASK
        is_proven = 1 if clear_steps > 2 * timing.STALE_FULL_STEPS * s[limits.FULL_STEP] else 0
        s[checks.SECOND_SIGNS] = 0 if s[limits.STEALTH] else 2 * is_proven


@micropython.viper
def note_voltage(s: ptr32, pwm_scale: int) -> None:
    if pwm_scale < codes.PWM_TOP:
        s[checks.SECOND_SIGNS] = 0
    elif s[checks.SECOND_SIGNS] < 2:
        s[checks.SECOND_SIGNS] += 1


@micropython.viper
def note_new_current(s: ptr32) -> None:
    s[checks.CLEAR_FROM] = s[position.TRAVEL]
    s[checks.SECOND_SIGNS] = 0


def expect_old_flags(s: ptr32, has_uart: int) -> None:
    """A driver that has just been connected may still show some."""
    s[checks.COIL_FLAGS] = 3 * has_uart
    forget_coil_flags(s)


@micropython.viper
def judge_coil_flags(s: ptr32) -> int:
    """In motion, an open coil keeps its flag on, while a flicker means nothing (page 45).

    One flag alone must also last while the field turns, since each coil passes through zero
    current. At rest the flags mean nothing (page 37). They are false at speeds where the supply
    cannot drive the current, and for a few full steps after that. A sound motor can also keep them
    on, so they may need a second sign. StealthChop must have run out of voltage too. SpreadCycle,
    at a low speed or current, must have shown them clear there before.
    """
    speed = s[queue.SPEED] if s[queue.SPEED] > 0 else 0 - s[queue.SPEED]
    if not speed:
        if not s[limits.STEALTH] and s[checks.FLAG_TICKS] + s[checks.FLAG_TICKS + 1] < 30:
            forget_coil_flags(s)  # the last, slow pulses may have raised them
        for coil in range(2):
            if not s[limits.STEALTH] and s[checks.FLAG_STEPS + coil] < 0:  # it may now turn back
                s[checks.FLAG_STEPS + coil] = -timing.STALE_FULL_STEPS * s[limits.FULL_STEP]
        return 0
    least_steps = s[limits.FULL_STEP]
    may_be_false = 0
    if speed > s[limits.COIL_TOP_SPEED]:
        may_be_false = 1
        s[checks.SECOND_SIGNS] = 0
    is_telling = s[checks.SECOND_SIGNS] >> 1
    if not s[limits.STEALTH]:
        least_steps *= 4
        if (
            speed < s[limits.FLAGS_SPEED] or s[tmc.IRUN_CONFIRMED] < s[limits.FLAGS_CODE]
        ) and not is_telling:
            may_be_false = 1
        is_telling = 1
    for coil in range(2):
        if may_be_false:
            s[checks.FLAG_STEPS + coil] = -timing.STALE_FULL_STEPS * s[limits.FULL_STEP]
        elif s[checks.COIL_FLAGS] >> coil & 1:
            s[checks.FLAG_STEPS + coil] += s[position.MOVED]
            if s[checks.FLAG_TICKS + coil] < 30:
                s[checks.FLAG_TICKS + coil] += 1
            elif s[checks.FLAG_STEPS + coil] >= least_steps:
                s[checks.FLAG_STEPS + coil] = least_steps
                if is_telling:
                    return codes.OPEN_COIL
    if (
        s[checks.FLAG_TICKS] + s[checks.FLAG_TICKS + 1] == 60
        and s[checks.FLAG_STEPS] >= 0
        and is_telling
    ):
        return codes.OPEN_COIL
    return 0
