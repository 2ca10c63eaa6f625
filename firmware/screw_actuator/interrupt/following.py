"""Keeps the position true through a slip, if the encoder can be believed.

While the rotor is seated in its field, the pulses are the position, since they are finer than most
encoders. While it is loose, the position follows the encoder.
"""

from screw_actuator.constants import codes
from screw_actuator.interrupt.position import rule_out_loss
from screw_actuator.interrupt.shaft import set_error, shift
from screw_actuator.interrupt.state_machine import note_correction
from screw_actuator.interrupt.words import following, limits, machine, position, shaft
from screw_actuator.viper import micropython, ptr32


@micropython.viper
def set_sync(s: ptr32, is_in_sync: int) -> None:
    s[following.ENCODER_IN_SYNC] = is_in_sync


@micropython.viper
def judge_loss(s: ptr32) -> None:
    """An encoder that came unplugged looks like a jam, but a jammed shaft mostly rattles.

    It needs no such sign of life if it agrees with the pulses, and the load cannot have fallen.
    """
    error = s[shaft.FOLLOWING_ERROR]
    agrees = 1 if 2 * (error if error > 0 else 0 - error) < 3 * s[limits.STEP_UNITS] else 0
    if s[limits.MAY_SLIP] and 1 << s[position.LOST_AT] & (
        codes.DRIVER_FAULTS | 1 << codes.OPEN_COIL
    ):
        if (
            s[limits.ONLY_MOTOR_HOLDS]
            or s[machine.PHASE] > codes.HELD
            or s[following.ENCODER_IN_SYNC] == codes.UNSURE
        ):
            agrees = 0
    # A coil test that was cut short may have taken a caught load further than the encoder showed.
    was_dragged = s[position.FIELD_DECOUPLED] if s[limits.IN_FORCE] == codes.CAUGHT else 0
    if s[shaft.PROOF] != codes.PROVEN or s[limits.OTHER_MOTORS] or was_dragged:
        s[following.ENCODER_IN_SYNC] = 0
    elif agrees or s[shaft.SEEN_TURNING] or s[shaft.STRAYED_UNITS] >= s[limits.JITTER_UNITS]:
        rule_out_loss(s)
        s[following.ENCODER_IN_SYNC] = 1
    elif s[machine.PHASE] <= codes.HELD:
        s[following.ENCODER_IN_SYNC] = 0
    else:
        s[following.ENCODER_IN_SYNC] = codes.UNSURE


@micropython.viper
def follow(s: ptr32) -> None:
    if s[shaft.PROOF] == codes.DISPROVEN:
        set_error(s, 0)
    if (
        s[position.LOST_AT] and s[following.ENCODER_IN_SYNC]
    ):  # it is not yet known which of the two to believe
        return
    half = s[limits.PULSE_UNITS] >> 1
    if s[shaft.FOLLOWING_ERROR] > half or s[shaft.FOLLOWING_ERROR] + half < 0:
        steps = (s[shaft.FOLLOWING_ERROR] + half) // s[limits.PULSE_UNITS]
        is_far = 1 if steps > s[limits.FULL_STEP] or steps + s[limits.FULL_STEP] < 0 else 0
        shift(s, steps, is_far * steps)  # pulses that moved nothing crossed no backlash either
        note_correction(s)
