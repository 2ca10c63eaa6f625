"""Proves both coils while the brake still holds.

The open-load flags can be trusted in SpreadCycle after four full steps one way (TMC2209 datasheet
rev 1.09, page 69). So the field turns six full steps and back, at a current too low to drag the
brake. The way back ends where the rotor stands, even if a halt cut the last test short.
"""

from screw_actuator.constants import codes
from screw_actuator.constants import layout as at
from screw_actuator.interrupt.step_queue import push
from screw_actuator.viper import micropython, ptr32


@micropython.viper
def begin_turn(s: ptr32) -> None:
    s[at.ADRIFT] = 1
    s[at.HAS_STEPPED] = 1
    s[at.TEST_FROM] = s[at.DRIFT]
    s[at.CLEAR_READINGS] = 0
    s[at.CLEAR_READINGS + 1] = 0
    s[at.TEST_STAGE] = codes.TURNING
    s[at.QUEUED_CYCLES] = 0
    out = s[at.TEST_STEPS] if s[at.DRIFT] <= 0 else 0 - s[at.TEST_STEPS]
    if out:
        push(s, out, s[at.TEST_CYCLES])
    if s[at.DRIFT] + out:
        push(s, 0 - s[at.DRIFT] - out, s[at.TEST_CYCLES])
    push(s, 0, s[at.TEST_CYCLES])


@micropython.viper
def follow_turn(s: ptr32) -> int:
    """Returns OPEN_COIL if the turn has ended and a coil's flag was not seen clear twice."""
    turned = s[at.DRIFT] - s[at.TEST_FROM]
    if 2 * turned > 9 * s[at.FULL_STEP] or -2 * turned > 9 * s[at.FULL_STEP]:
        s[at.TEST_STAGE] = codes.JUDGING
    if s[at.IN_FIFO] or s[at.DRIFT]:
        return 0
    s[at.ADRIFT] = 0
    s[at.FIELD_PHASE] = -1
    s[at.TEST_STAGE] = codes.RESTORING
    if not s[at.TEST_STEPS] or not s[at.COIL_TOP_SPEED]:  # it was not the coils' test
        return 0
    return codes.OPEN_COIL if s[at.CLEAR_READINGS] < 2 or s[at.CLEAR_READINGS + 1] < 2 else 0
