"""Compares the encoder with the pulses: finds slips, and keeps the position true through them.

LAG is how far the shaft is behind the pulses, in a unit that both a pulse and a count are whole
multiples of. While the rotor is seated in its field, the pulses are the position, since they are
finer than most encoders. While it is loose, the position follows the encoder.
"""

from screw_actuator.constants import codes, timing
from screw_actuator.constants import layout as at
from screw_actuator.interrupt.grip import grip
from screw_actuator.interrupt.odometer import track
from screw_actuator.interrupt.state_machine import fail, halt, ramp_down
from screw_actuator.viper import micropython, ptr32


@micropython.viper
def watch_shaft(s: ptr32) -> None:
    counts = (s[at.ENCODER] - s[at.ENCODER_WAS] + timing.HALF_WRAP) & timing.WRAP_MASK
    counts -= timing.HALF_WRAP
    if counts > s[at.MOST_COUNTS]:  # after a write to the flash; the rest waits for the next tick
        counts = s[at.MOST_COUNTS]
    elif counts + s[at.MOST_COUNTS] < 0:
        counts = 0 - s[at.MOST_COUNTS]
    s[at.ENCODER_WAS] = (s[at.ENCODER_WAS] + counts) & timing.WRAP_MASK
    turned = counts * s[at.COUNT_UNITS]
    s[at.LAG] += (s[at.MOTOR] - s[at.MOTOR_WAS]) * s[at.PULSE_UNITS] - turned
    s[at.MOTOR_WAS] = s[at.MOTOR]
    if s[at.STEPPING] != s[at.WAS_STEPPING]:
        _start_or_end(s)
    lag = s[at.LAG] if s[at.LAG] > 0 else 0 - s[at.LAG]
    away = s[at.STRAYED] - turned if s[at.LAG] > 0 else s[at.STRAYED] + turned
    if lag < s[at.STEP_UNITS] or away < 0:
        s[at.STRAYED] = 0
    elif away < timing.HALF_WRAP:
        s[at.STRAYED] = away
    turned += s[at.TURNED]
    size = turned if turned > 0 else 0 - turned
    if size < timing.HALF_WRAP:
        s[at.TURNED] = turned
    if counts and size >= s[at.STIR_UNITS]:
        s[at.STIRRED] = 1

    if not s[at.STEPPING]:
        _watch_rest(s, size)
        return
    s[at.WATCH_TICKS] = timing.WATCH_TICKS
    if size >= timing.PROOF_FULL_STEPS * s[at.STEP_UNITS]:
        s[at.PROOF] = codes.PROVEN
    if s[at.SEATING]:
        _finish_seating(s)
    if lag <= s[at.FAR_UNITS]:
        s[at.FAR_TICKS] = 0
    else:
        _judge_lag(s, lag)


@micropython.viper
def _start_or_end(s: ptr32) -> None:
    """The pulses have just begun or ended."""
    if s[at.TOUCH] == codes.BY_STALL and s[at.TOUCH_TICKS]:  # the stop is where it bounced off
        lag = s[at.LAG] - s[at.STRAYED] if s[at.LAG] > 0 else s[at.LAG] + s[at.STRAYED]
        s[at.TOUCH_STEPS] = s[at.NUT] - lag // s[at.PULSE_UNITS]
    if s[at.STEPPING]:
        s[at.STRAYED] = 0
    s[at.STIRRED] = 0
    s[at.WAS_STEPPING] = s[at.STEPPING]
    s[at.TURNED] = 0
    s[at.FAR_TICKS] = 0
    s[at.STARTED_AT] = s[at.MOTOR]
    if s[at.LOOSE]:
        s[at.SEATING] = 1
    s[at.LOOSE] = 0


@micropython.viper
def _judge_lag(s: ptr32, lag: int) -> None:
    """A slip runs away at once. An error that grows slowly, or from the start, is the encoder's."""
    if not s[at.FAR_TICKS]:
        s[at.FAR_FROM] = s[at.TRAVEL]
    if s[at.FAR_TICKS] < timing.DRIFT_TICKS:
        s[at.FAR_TICKS] += 1
    if s[at.LAG] >= s[at.LAG_LIMITS] and s[at.LAG] <= s[at.LAG_LIMITS + 1]:
        return
    way_steps = (s[at.TRAVEL] - s[at.FAR_FROM]) & timing.WRAP_MASK
    has_drifted = 0
    if s[at.FAR_TICKS] == timing.DRIFT_TICKS and way_steps > 5 * s[at.FULL_STEP]:
        has_drifted = 1 if way_steps > 4 * (lag - s[at.FAR_UNITS]) // s[at.PULSE_UNITS] else 0
    if s[at.TOUCH] == codes.BY_STALL and s[at.LAG] ^ s[at.SPEED] >= 0 and not has_drifted:
        if s[at.STRAYED] >= s[at.STIR_UNITS]:
            s[at.TOUCH_TICKS] = timing.TOUCH_SURE_TICKS
            halt(s)
            _start_or_end(s)
            return
        if lag < timing.TOUCH_FULL_STEPS * s[at.STEP_UNITS]:  # StallGuard must say if it is one
            return
    if s[at.PROOF] != codes.PROVEN or not s[at.STIRRED] or has_drifted:
        s[at.PROOF] = codes.DISPROVEN
        fail(s, codes.ENCODER)
    else:
        fail(s, codes.SLIP)


@micropython.viper
def _finish_seating(s: ptr32) -> None:
    """Friction or a hard stop can hold a rotor two full steps or more from its field.

    It then jumps backwards, or starts late. The move is lengthened by what it has lost.
    """
    moved = s[at.MOTOR] - s[at.STARTED_AT]
    heading = 1 if moved > 0 else -1
    quarter = s[at.STEP_UNITS] >> 2
    steps = 0
    if moved and heading * s[at.TURNED] + 3 * quarter < 0 and s[at.SEATING] == 1:
        s[at.SEATING] = 2
        steps = 2 * heading * s[at.FULL_STEP]
    elif heading * moved > 4 * s[at.FULL_STEP]:
        s[at.SEATING] = 0
        lost = heading * s[at.LAG] - 2 * quarter  # half a step is a usual lag at this point
        if lost > 3 * quarter and (lost < 9 * quarter or s[at.PROOF] == codes.PROVEN):
            steps = heading * (lost // s[at.PULSE_UNITS])
    if steps:
        s[at.PLAN_STEPS] -= steps
        s[at.PLAN_NUT] -= steps
        s[at.PLAN_DONE] = 0
        _shift(s, steps)


@micropython.viper
def _watch_rest(s: ptr32, turned: int) -> None:
    """`turned` is how far the shaft has come since the phase began."""
    phase = s[at.PHASE]
    lag = s[at.LAG] if s[at.LAG] > 0 else 0 - s[at.LAG]
    if s[at.UNSEATED] and not s[at.LOOSE]:
        s[at.LOOSE] = 1
    if s[at.STRAINS] and s[at.TEST_STAGE] == codes.TURNING:
        s[at.STRAINS] = codes.TURNING
        ramp_down(s)

    has_engaged = 0
    if phase != s[at.PHASE_WAS]:
        has_engaged = 1 if s[at.PHASE_WAS] == codes.ENGAGING else 0
        s[at.PHASE_WAS] = phase
        s[at.TURNED] = 0
        turned = 0
    if s[at.LOOSE]:
        lag = 0
    if phase == codes.ENGAGING:
        if lag > s[at.SLIP_UNITS]:
            _slip(s, codes.SLIP)
        elif s[at.LOOSE] and turned > s[at.STEP_UNITS]:
            _await_standstill(s)
    elif has_engaged and lag > s[at.FAR_UNITS]:  # less than a tooth, so the encoder is in doubt too
        s[at.VOUCHES] = 0
        _slip(s, codes.SLIP)
    elif turned > s[at.LOOSE_UNITS]:
        _judge_creep(s, turned)
    elif lag > s[at.FAR_UNITS] + s[at.LOOSE_UNITS]:
        _unseat(s)

    if s[at.LOST_AT] and s[at.VOUCHES]:
        _vouch(s)
    if phase > codes.HELD or s[at.ACTIVE]:
        s[at.WATCH_TICKS] = timing.WATCH_TICKS
    if s[at.WATCH_TICKS]:
        s[at.WATCH_TICKS] -= 1
        if not s[at.WATCH_TICKS]:
            s[at.NEWS] = 1
            s[at.STIRRED] = 0
        if s[at.LOOSE] and not s[at.ADRIFT]:
            _follow(s)


@micropython.viper
def _await_standstill(s: ptr32) -> None:
    """A load that is still sliding keeps the motor on, and one that never stops has no brake."""
    s[at.TURNED] = 0
    waited_us = (s[at.NOW_US] - s[at.SINCE_US]) & timing.WRAP_MASK
    if waited_us > 3 * s[at.ENGAGE_US] + timing.SLIDE_US:
        _catch(s)
    elif s[at.WAIT_US] < waited_us + timing.STILL_US:
        s[at.WAIT_US] = waited_us + timing.STILL_US


@micropython.viper
def _judge_creep(s: ptr32, turned: int) -> None:
    """A motor that is switched on may pull its rotor up to four full steps, into its field."""
    if not s[at.LOOSE] or s[at.LAG] > s[at.STIR_UNITS] or s[at.LAG] + s[at.STIR_UNITS] < 0:
        _unseat(s)
    is_free = 1 if not s[at.MOTOR_ON] or s[at.STRAINS] == codes.TURNING else 0
    if turned <= s[at.CREEP_UNITS] or not (is_free or turned > 4 * s[at.STEP_UNITS]):
        return
    _unseat(s)
    s[at.TURNED] = 0
    s[at.STIRRED] = 1
    if is_free or (s[at.HAS_BRAKE] and not s[at.BRAKE_RELEASED]):
        _catch(s)
    else:
        _slip(s, codes.SLIP)


@micropython.viper
def _catch(s: ptr32) -> None:
    """The motor goes on at once, with whatever current the driver has now."""
    if not s[at.GUARDS] or s[at.SUPPORTED]:
        return
    grip(s, codes.AFTER_SLIP)
    s[at.SWITCHED_OFF] = 0
    s[at.ADRIFT] = 0
    s[at.DRIFT] = 0
    if not s[at.PROBLEM]:
        s[at.MOTOR_ON] = 1
    _slip(s, codes.BRAKE_SLIP)


@micropython.viper
def _slip(s: ptr32, fault: int) -> None:
    _unseat(s)
    if not s[at.LOST_AT]:
        s[at.LOST_AT] = fault
    if not s[at.FAULTS] & 1 << fault:
        fail(s, fault)


@micropython.viper
def _unseat(s: ptr32) -> None:
    s[at.UNSEATED] = codes.SLIPPED
    s[at.LOOSE] = 1
    s[at.NEWS] |= 0 if s[at.WATCH_TICKS] else 1
    s[at.WATCH_TICKS] = timing.TURNED_TICKS
    if s[at.PHASE] != codes.PROVING:
        s[at.ADRIFT] = 0
        s[at.DRIFT] = 0


@micropython.viper
def _vouch(s: ptr32) -> None:
    """An encoder that came unplugged looks like a jam, but a jammed shaft mostly rattles.

    It needs no such sign of life if it agrees with the pulses, and the load cannot have fallen.
    """
    lag = s[at.LAG] if s[at.LAG] > 0 else 0 - s[at.LAG]
    agrees = 1 if 2 * lag < 3 * s[at.STEP_UNITS] else 0
    if s[at.MAY_SLIP] and 1 << s[at.LOST_AT] & (codes.DRIVER_FAULTS | 1 << codes.OPEN_COIL):
        if s[at.ALONE] or s[at.PHASE] > codes.HELD or s[at.VOUCHES] == codes.UNSURE:
            agrees = 0
    if s[at.PROOF] != codes.PROVEN or s[at.OTHER_MOTORS]:
        s[at.VOUCHES] = 0
    elif agrees or s[at.STIRRED] or s[at.STRAYED] >= s[at.STIR_UNITS]:
        s[at.LOST_AT] = 0
        s[at.VOUCHES] = 1
    elif s[at.PHASE] <= codes.HELD:
        s[at.VOUCHES] = 0
    else:
        s[at.VOUCHES] = codes.UNSURE


@micropython.viper
def _follow(s: ptr32) -> None:
    if s[at.PROOF] == codes.DISPROVEN:
        s[at.LAG] = 0
    if s[at.LOST_AT] and s[at.VOUCHES]:  # it is not yet known which of the two to believe
        return
    half = s[at.PULSE_UNITS] >> 1
    if s[at.LAG] > half or s[at.LAG] + half < 0:
        steps = (s[at.LAG] + half) // s[at.PULSE_UNITS]
        if steps > s[at.FULL_STEP] or steps + s[at.FULL_STEP] < 0:
            s[at.NUT] -= steps  # pulses that moved nothing crossed no backlash either
        _shift(s, steps)
        if not s[at.ACTIVE]:
            s[at.OFF_COURSE] = 1
            s[at.TARGET] = s[at.NUT]
        elif not s[at.TOUCH]:  # a short move may now go the other way
            code = s[at.WAY_CODE + 1] if s[at.TARGET] > s[at.NUT] else s[at.WAY_CODE]
            if s[at.MOVE_CODE] < code:
                s[at.MOVE_CODE] = code


@micropython.viper
def _shift(s: ptr32, steps: int) -> None:
    """Take the motor to stand so many steps lower than was counted."""
    s[at.ZERO] = (s[at.ZERO] + s[at.SIGN] * steps) & timing.WRAP_MASK
    s[at.SHIFTS] = (s[at.SHIFTS] + 1) & timing.WRAP_MASK
    track(s)
    s[at.LAG] += (s[at.MOTOR] - s[at.MOTOR_WAS]) * s[at.PULSE_UNITS]
    s[at.MOTOR_WAS] = s[at.MOTOR]
