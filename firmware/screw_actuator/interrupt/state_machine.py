"""Starts, stops, halts and rearms the axis. At every instant the motor or the brake holds the load.

Phase       Brake       Motor   Leaves when                       For
PARKED      engaged     off     wanted, and the driver verified   ENERGISING
ENERGISING  engaged     on      the current has settled           HELD
HELD        engaged     on      a move is wanted                  PROVING, or RELEASING
  (either)                      the motor is not needed           PARKED
PROVING     engaged     on      both coils are proven             RELEASING
RELEASING   releasing   on      the release time has passed       FREE
FREE        released    on
  (either)                      no move is wanted, or a halt      ENGAGING
ENGAGING    engaging    on      the engage time has passed        HELD
                                a move is wanted, with no test    RELEASING

A halt is an event and not a state: it ends the move, and leaves only a latched fault behind. So any
number of them, at any instant, need no undoing. A quick stop is ENGAGING with the pulses still
ramping down, and ends in a halt.
"""

from screw_actuator.constants import codes, timing
from screw_actuator.interrupt.coil_test import begin_turn, follow_turn, set_stage
from screw_actuator.interrupt.current import (
    choose_current,
    raise_move_current,
    restart_current,
    set_move_current,
)
from screw_actuator.interrupt.limit_sets import take_limits, use_caught
from screw_actuator.interrupt.motor_checks import forget_coil_flags, forget_stallguard
from screw_actuator.interrupt.position import (
    note_field_phase,
    note_loss,
    note_rotor_phase,
    relabel,
    trust,
)
from screw_actuator.interrupt.ramp import replan
from screw_actuator.interrupt.realign import give_up_realigning, realign
from screw_actuator.interrupt.step_queue import finish, refill, set_generator, start
from screw_actuator.interrupt.switches import seek_touch
from screw_actuator.interrupt.tmc_uart import request_jobs, request_tuning, set_up_driver
from screw_actuator.interrupt.words import (
    checks,
    coils,
    command,
    current,
    limits,
    machine,
    port,
    position,
    queue,
    switches,
    tmc,
)
from screw_actuator.viper import micropython, ptr32


@micropython.viper
def order(s: ptr32, homing: int) -> int:
    """Start or re-aim a move, from the loop's command. False if a fault or a stop came first."""
    if s[machine.FAULTS] or s[machine.HOMING] != homing:
        return 0
    target = s[command.TARGET]
    code = s[command.CURRENT_CODE]
    if s[machine.STEPPING]:  # it may have to turn, so it needs the current of both directions
        code = s[limits.RUN_CODE]
    elif code < 0 or s[limits.IN_FORCE] == codes.CAUGHT:
        code = s[limits.WAY_CODE + 1] if target > s[position.NUT] else s[limits.WAY_CODE]
    set_move_current(s, code)
    s[machine.TARGET] = target
    s[machine.WANTED_SPEED] = s[command.SPEED]
    seek_touch(s, s[command.TOUCH])
    s[machine.ABORTED] = 0
    replan(s, 0)
    s[machine.ACTIVE] = 0
    if s[machine.STEPPING] or target != s[position.NUT]:
        s[machine.ACTIVE] = 1
        s[machine.SWITCHED_OFF] = 0
    advance(s, 0)
    return 1


@micropython.viper
def change_speed(s: ptr32, speed: int) -> None:
    s[machine.WANTED_SPEED] = speed


@micropython.viper
def ramp_down(s: ptr32) -> None:
    if s[machine.ACTIVE]:
        s[machine.ABORTED] = 1
        s[machine.ACTIVE] = s[machine.STEPPING]


@micropython.viper
def stop(s: ptr32, is_after_tick: int) -> None:
    """After a tick the port's words are out of date, so the rest is left to the next."""
    s[machine.STOPS] = (s[machine.STOPS] + 1) & timing.WRAP_MASK
    s[machine.HOMING] = 0
    ramp_down(s)
    if not is_after_tick:
        advance(s, 0)


@micropython.viper
def halt(s: ptr32) -> None:
    """End the pulses and apply the brake. The motor stays on until the brake has gripped."""
    if s[machine.STEPPING]:
        s[machine.ROTOR_MISALIGNED] = codes.SLIPPED
        _end_steps(s)
    if s[position.FIELD_DECOUPLED]:
        note_field_phase(s, -1)
    set_stage(s, 0)
    ramp_down(s)
    s[machine.ACTIVE] = 0
    set_generator(s, codes.HALT)
    s[machine.BRAKE_RELEASED] = 0
    if s[machine.PHASE] > codes.HELD and (
        s[machine.PHASE] != codes.ENGAGING or s[machine.QUICK_STOPPING]
    ):
        _enter(s, codes.ENGAGING, s[limits.ENGAGE_US])
    s[machine.QUICK_STOPPING] = 0


@micropython.viper
def is_too_fast_to_halt(s: ptr32) -> int:
    speed = s[queue.SPEED] if s[queue.SPEED] > 0 else 0 - s[queue.SPEED]
    return 1 if speed > s[limits.DEAD_HALT_SPEED] else s[machine.QUICK_STOPPING]


@micropython.viper
def note_stop_input(s: ptr32, done: int) -> None:
    """From that input's own interrupt, which has already acted on the pins."""
    s[machine.STOP_SEEN] |= done


@micropython.viper
def obey_stop_input(s: ptr32) -> None:
    trip(s, codes.ESTOP)
    if s[machine.STOP_SEEN] == codes.HALTED:
        halt(s)
    s[machine.STOP_SEEN] = 0


@micropython.viper
def trip(s: ptr32, fault: int) -> None:
    """Latch a fault, and ramp down or halt as it demands."""
    bit = 1 << fault
    s[machine.TRIPS] = (s[machine.TRIPS] + 1) & timing.WRAP_MASK
    if not s[machine.FAULTS] & bit and fault != codes.BRIDGE_OFF:
        s[machine.LATCH_ORDER + s[machine.LATCHED]] = fault
        s[machine.LATCHED] += 1
    s[machine.FAULTS] |= bit
    s[machine.HOMING] = 0
    if fault == codes.DRIVER_OFF:  # so that the next move starts afresh, and looks again
        s[machine.SWITCHED_OFF] = 1 - s[limits.ONLY_MOTOR_HOLDS]
    if bit & codes.RAMP_FAULTS:
        ramp_down(s)
        return
    lost = s[machine.STEPPING]
    if fault == codes.OPEN_COIL or fault == codes.OVERLOAD:  # either may be found after the move
        lost = 1
    if s[limits.IN_FORCE] == codes.CAUGHT and s[coils.STAGE] and s[position.FIELD_DECOUPLED]:
        lost = 1  # the coil test has taken the load along, and will not bring it back
    if bit & codes.DRIVER_FAULTS and (s[machine.HAS_STEPPED] or s[machine.MOTOR_ON]):
        # The motor let go, and a driver that lost power also forgets where its field stood.
        lost = 1
        if s[limits.KEEPS_PHASE] and s[machine.PHASE] <= codes.HELD:
            # Then `realign` makes up for it, unless the driver woke with the motor on.
            lost = 0 if fault == codes.MOTOR_POWER else s[machine.MOTOR_ON]
    if lost:
        s[machine.ROTOR_MISALIGNED] = codes.SLIPPED
        note_loss(s, fault)
    if not bit & codes.QUICK_FAULTS or not int(is_too_fast_to_halt(s)):
        halt(s)
    elif not s[machine.QUICK_STOPPING]:
        s[machine.QUICK_STOPPING] = 1
        s[machine.BRAKE_RELEASED] = 0
        ramp_down(s)
        _enter(s, codes.ENGAGING, s[limits.QUICK_US])


@micropython.viper
def catch_load(s: ptr32) -> None:
    """Switch the motor on at once. A driver that does not answer may still have its settings."""
    use_caught(s, 0)
    s[machine.SWITCHED_OFF] = 0
    give_up_realigning(s)
    s[machine.MOTOR_ON] = 1


@micropython.viper
def note_misaligned(s: ptr32) -> None:
    s[machine.ROTOR_MISALIGNED] = codes.SLIPPED


@micropython.viper
def note_correction(s: ptr32) -> None:
    """The position has just followed the encoder."""
    if not s[machine.ACTIVE]:
        s[machine.ABORTED] = 1
        s[machine.TARGET] = s[position.NUT]
    elif not s[switches.TOUCH]:  # a short move may now go the other way
        way = 1 if s[machine.TARGET] > s[position.NUT] else 0
        raise_move_current(s, s[limits.WAY_CODE + way])


@micropython.viper
def prolong_phase(s: ptr32, wait_us: int) -> None:
    if s[machine.WAIT_US] < wait_us:
        s[machine.WAIT_US] = wait_us


@micropython.viper
def apply_brake(s: ptr32, _unused: int) -> None:
    """With the pulses going on, to time it."""
    s[machine.BRAKE_RELEASED] = 0


@micropython.viper
def dismiss_short(s: ptr32) -> None:
    s[machine.FAULTS] &= -1 ^ 1 << codes.BRIDGE_OFF


@micropython.viper
def fail(s: ptr32, fault: int) -> None:
    trip(s, fault)
    advance(s, 0)


def clear(s: ptr32, trips_reported: int) -> int:
    """Forget the faults, unless one has come that the host was not told of. True if it did."""
    if s[machine.TRIPS] != trips_reported or s[machine.FAULTS] & 1 << codes.BRIDGE_OFF:
        return 0
    s[machine.FAULTS] = 0
    s[machine.LATCHED] = 0
    if s[checks.COIL_FLAGS]:  # the motor may have been plugged in again
        forget_coil_flags(s)
    advance(s, 0)
    return 1


def switch_off(s: ptr32, force: int) -> int:
    """End the holding current until the next move. False if the motor may be holding the load."""
    if s[machine.MOTOR_ON] and s[limits.MOTOR_STAYS_ON] and not force:
        return 0
    s[machine.SWITCHED_OFF] = 1
    advance(s, 0)
    return 1


def begin_homing(s: ptr32, _unused: int) -> None:
    if not s[machine.FAULTS]:
        s[machine.HOMING] = 1
    advance(s, 0)


def set_position(s: ptr32, nut_steps: int, play_steps: int) -> None:
    """Take it as true, which ends any homing."""
    relabel(s, nut_steps, play_steps, s[position.FIELD_OFFSET])
    trust(s)
    s[machine.TARGET], s[machine.ABORTED], s[machine.HOMING] = nut_steps, 0, 0
    advance(s, 0)


def note_motor_pin(s: ptr32, is_on: int) -> None:
    """As the port has found it. A motor that an earlier run left on may hold the load."""
    s[machine.MOTOR_ON] = is_on


def adopt(s: ptr32, planned: ptr32, nut_steps: int, play_steps: int, offset_steps: int) -> None:
    """Swap the limits, and restate the position in their units. Only at rest."""
    take_limits(s, planned)
    relabel(s, nut_steps, play_steps, offset_steps)
    s[machine.TARGET], s[machine.ABORTED] = nut_steps, 0
    set_generator(s, codes.RESET)  # which loads the pulse width
    restart_current(s)
    set_up_driver(s)
    if s[machine.MOTOR_ON] and s[machine.PHASE] == codes.PARKED:
        _enter(s, codes.ENGAGING, s[limits.ENGAGE_US])
    advance(s, 0)


def shut_down(s: ptr32, _unused: int) -> None:
    """Call once the brake has had its time after a halt. It does not need the tick."""
    halt(s)
    set_generator(s, codes.RESET)
    if s[machine.PHASE] > codes.HELD:
        s[machine.PHASE] = codes.HELD
    if not s[limits.ONLY_MOTOR_HOLDS]:
        s[machine.SWITCHED_OFF] = 1
    advance(s, 0)


@micropython.viper
def advance(s: ptr32, _unused: int) -> None:
    ready = 1
    if s[limits.SETUP_JOBS] and not (
        s[machine.STEPPING] and s[tmc.IRUN_CONFIRMED] == s[current.MOVE_CODE]
    ):
        ready = int(choose_current(s))
    phase = s[machine.PHASE]
    if phase <= codes.HELD:
        _rest(s, ready)
    elif phase == codes.PROVING:
        _prove(s, ready)
    elif s[machine.QUICK_STOPPING]:
        if _waited(s):
            halt(s)
    elif phase != codes.FREE:
        _await_brake(s, ready)
    if s[machine.PHASE] == codes.FREE and s[machine.ACTIVE] and not s[machine.STEPPING] and ready:
        _begin_steps(s)
    if s[machine.STEPPING] and not int(refill(s, ready)):
        _end_steps(s)
        s[machine.ACTIVE] = 0
        if s[machine.QUICK_STOPPING]:
            halt(s)
    if not s[machine.ACTIVE]:
        if s[machine.ABORTED]:
            s[machine.TARGET] = s[position.NUT]
        if not s[machine.HOMING] and (
            s[machine.PHASE] == codes.FREE or s[machine.PHASE] == codes.RELEASING
        ):
            s[machine.BRAKE_RELEASED] = 0
            _enter(s, codes.ENGAGING, s[limits.ENGAGE_US])

    state = codes.IDLE
    fault = 0
    if s[machine.LATCHED]:
        state = codes.FAULT
        fault = s[machine.LATCH_ORDER]
    elif s[machine.HOMING]:
        state = codes.HOMING
    elif s[machine.ACTIVE] or (s[machine.PHASE] > codes.HELD and s[machine.HAS_STEPPED]):
        state = codes.MOVING
    elif s[tmc.PROBLEM] == codes.MOTOR_POWER:
        state = codes.NO_POWER
    s[machine.SUMMARY] = (
        s[machine.PHASE] << codes.PHASE_BIT
        | state << codes.STATE_BIT
        | s[machine.MOTOR_ON] << codes.MOTOR_BIT
        | s[machine.BRAKE_RELEASED] << codes.BRAKE_BIT
        | (s[current.IHOLD_IRUN] & 31) << codes.CODE_BIT
        | fault << codes.FAULT_BIT
    )


@micropython.viper
def _rest(s: ptr32, ready: int) -> None:
    wanted = s[limits.MOTOR_STAYS_ON]
    if s[machine.MOTOR_ON] and not s[limits.HAS_BRAKE]:
        if (s[port.NOW_US] - s[machine.SINCE_US]) & timing.WRAP_MASK < s[limits.ENGAGE_US]:
            wanted = 1  # the rotor may have just jumped to its field, and would coast on
    if s[machine.SWITCHED_OFF]:
        wanted = 0
    if not wanted | s[machine.ACTIVE] | s[machine.HOMING] or (
        s[limits.KEEPS_PHASE] and s[tmc.PROBLEM]
    ):
        s[machine.MOTOR_ON] = 0
        s[machine.PHASE] = codes.PARKED
    elif (
        s[machine.PHASE] == codes.PARKED
        or s[tmc.NEEDS_TUNING]
        or (s[machine.TUNED_TOO_LOW] and not s[position.FIELD_DECOUPLED])
    ):
        if ready and (s[machine.MOTOR_ON] or not s[limits.KEEPS_PHASE] or int(realign(s))):
            s[machine.MOTOR_ON] = 1
            request_tuning(s, 0)
            s[machine.TUNED_TOO_LOW] = s[position.FIELD_DECOUPLED] & s[limits.STEALTH]
            _enter(s, codes.ENERGISING, s[limits.SETTLE_US])
    elif s[machine.PHASE] == codes.ENERGISING:
        if _waited(s):
            s[machine.PHASE] = codes.HELD
            request_jobs(s, s[limits.READ_PINS_JOB])
    elif s[machine.ACTIVE] and ready:
        if not s[position.FIELD_DECOUPLED] and not s[limits.TEST_STEPS]:
            _release(s)
        else:
            s[machine.PHASE] = codes.PROVING
            set_stage(s, codes.PREPARING)
            request_jobs(s, s[limits.READ_PINS_JOB])


@micropython.viper
def _prove(s: ptr32, ready: int) -> None:
    stage = s[coils.STAGE]
    if stage == codes.TURNING or stage == codes.JUDGING:
        if follow_turn(s):
            trip(s, codes.OPEN_COIL)
    elif not s[machine.ACTIVE] or (s[machine.TUNED_TOO_LOW] and not s[position.FIELD_DECOUPLED]):
        set_stage(s, 0)
        s[machine.PHASE] = codes.HELD
    elif ready and not s[tmc.JOBS_DUE] and not s[tmc.JOB] and s[queue.GENERATOR] == codes.RUN:
        if stage == codes.PREPARING:
            s[machine.HAS_STEPPED] = 1
            begin_turn(s)
            if s[limits.STRAINS]:
                ramp_down(s)
        else:
            set_stage(s, 0)
            _release(s)


@micropython.viper
def _await_brake(s: ptr32, ready: int) -> None:
    if s[machine.PHASE] == codes.RELEASING:
        if _waited(s):
            s[machine.PHASE] = codes.FREE
    elif s[machine.ACTIVE] and not s[limits.TEST_STEPS] and not s[tmc.BRIDGE_TICKS]:
        if ready:
            _release(s)
    elif _waited(s) and not s[tmc.BRIDGE_TICKS]:
        if s[position.FIELD_PHASE] >= 0 or s[tmc.PROBLEM] or not s[limits.KEEPS_PHASE]:
            s[machine.PHASE] = codes.HELD


@micropython.viper
def _release(s: ptr32) -> None:
    if not s[limits.HAS_BRAKE]:
        s[machine.PHASE] = codes.FREE
        return
    s[machine.BRAKE_RELEASED] = 1
    s[machine.RELEASES] = (s[machine.RELEASES] + 1) & timing.WRAP_MASK
    # A rotor that stands away from its field jumps to it, and must stop ringing.
    _enter(
        s,
        codes.RELEASING,
        s[limits.RELEASE_US] + (timing.RINGING_US if s[machine.ROTOR_MISALIGNED] else 0),
    )


@micropython.viper
def _begin_steps(s: ptr32) -> None:
    if s[queue.GENERATOR] == codes.RUN:
        s[machine.STEPPING] = 1
        s[machine.HAS_STEPPED] = 1
        start(s)
        s[machine.ROTOR_MISALIGNED] = 0


@micropython.viper
def _end_steps(s: ptr32) -> None:
    s[machine.STEPPING] = 0
    finish(s)
    note_rotor_phase(s, -1)
    forget_stallguard(s)


@micropython.viper
def _enter(s: ptr32, phase: int, wait_us: int) -> None:
    s[machine.PHASE] = phase
    s[machine.SINCE_US] = s[port.NOW_US]
    s[machine.WAIT_US] = wait_us + 300  # the pins change only at the end of this tick


@micropython.viper
def _waited(s: ptr32) -> int:
    return (
        1 if (s[port.NOW_US] - s[machine.SINCE_US]) & timing.WRAP_MASK >= s[machine.WAIT_US] else 0
    )
