"""Keeps the motor on, where a brake has slipped or a push must be held.

It rewrites the axis's limits as if only the motor held the load, so every rule for such an axis
applies: through faults, a hang and Ctrl-C.
"""

from screw_actuator.constants import codes
from screw_actuator.constants import layout as at
from screw_actuator.interrupt import state_machine
from screw_actuator.viper import micropython, ptr32


@micropython.viper
def grip(s: ptr32, reason: int) -> None:
    """With the current in GRIP_CODE, or after a slip with the most."""
    if s[at.GRIP] != codes.AFTER_SLIP:
        s[at.GRIP] = reason
    _rewrite(s, s)
    if s[at.MOVE_CODE] < s[at.HOLD_CODE]:
        s[at.MOVE_CODE] = s[at.HOLD_CODE]


@micropython.viper
def release(s: ptr32, gravest_reason: int) -> int:
    """True if it has ended a grip. The limits must then be restored."""
    if not s[at.GRIP] or s[at.GRIP] > gravest_reason:
        return 0
    s[at.GRIP] = 0
    return 1


@micropython.viper
def adopt(s: ptr32, limits: ptr32) -> None:
    if s[at.GRIP]:
        _rewrite(s, limits)
    state_machine.adopt(s, limits)


@micropython.viper
def _rewrite(s: ptr32, limits: ptr32) -> None:
    code = limits[at.SEAT_CODE + 1]
    if s[at.GRIP] != codes.AFTER_SLIP and s[at.GRIP_CODE] < code:
        code = s[at.GRIP_CODE]
    for index in range(at.HOLD_CODE, at.SEAT_CODE + 1):
        if limits[index] < code:
            limits[index] = code
    limits[at.COIL_TOP_SPEED] = limits[at.GRIP_COIL_SPEED]
    if s[at.GRIP] != codes.TO_BACK_OFF:
        limits[at.ALONE] = 1
        limits[at.STAYS_ON] = 1
        limits[at.TEST_STEPS] = 0  # the coil test would leave the load to the brake
