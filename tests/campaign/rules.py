"""The campaign's rules, and the count of the runs in which each was really put to the test."""

HELD = "The brake holds whenever the motor is off"
AGAINST_BRAKE = "Only the coil test sends pulses against the brake"
DRIVER = "The brake output falls within 10 ms of a driver's failure"
STOP_INPUT = "The stop input ends the pulses, and keeps the brake on"
LATCHED = "After estop, nothing moves until clear"
OPEN_COIL = "An open coil keeps the brake on, or ends the move"
JAM = "A jam within StallGuard's range ends the move"
SEEN = "With an encoder, a shaft that strays is braked within 5 ms"
FALSE_SLIP = "With an encoder, a shaft that follows raises no fault"
OVERLOAD = "With a load cell, too much force ends the move within two samples"
FALL = "A back-driving load does not fall"
CAUGHT = "A load that the motor let go falls no further than the brake allows"
HARD_STOP = "The load meets no hard stop unasked"
CURRENT = "The current stays under its limit"
POSITION = "A trusted position is true, after a move"
MEASURED = "With an encoder, a trusted position is within two full steps"
STOP = "A stop reaches rest in time"
CLEAR = "A fault that comes during clear stays latched"
ARRIVES = "After clear, a move arrives"

RULES = (
    HELD, AGAINST_BRAKE, DRIVER, STOP_INPUT, LATCHED, OPEN_COIL, JAM, SEEN, FALSE_SLIP, OVERLOAD,
    FALL, CAUGHT, HARD_STOP, CURRENT, POSITION, MEASURED, STOP, CLEAR, ARRIVES,
)  # fmt: skip


class Violation(AssertionError):
    pass


class Tally:
    """One run may be judged by a rule at one time, and exempt from it at another."""

    def __init__(self, rig):
        self._rig, self.judged, self.exempt = rig, set(), set()

    def judge(self, rule, is_kept, detail=""):
        self.judged.add(rule)
        if not is_kept:
            raise Violation(f"at {self._rig.time_s:.3f} s, broken: {rule}. {detail}")
