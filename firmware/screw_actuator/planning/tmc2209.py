"""What the tick writes to a TMC2209 or its like, and the limits that it checks the motor against.

Pages are those of the TMC2209 datasheet, rev 1.09.
"""

from math import pi, sqrt

from screw_actuator.constants import codes, timing
from screw_actuator.interrupt.words import limits
from screw_actuator.planning.sets import period_cycles
from shared_calc.current import FLAGS_A, FLAGS_FULL_STEPS_S

TYPE_CHECKING = False
if TYPE_CHECKING:
    from screw_actuator.axis.plan import Plan
    from screw_actuator.viper import ptr32
    from shared_calc.design import Design
    from shared_calc.moving import Moves

_GCONF, _NODECONF, _IHOLD_IRUN, _TPOWERDOWN, _CHOPCONF, _PWMCONF = 0, 3, 0x10, 0x11, 0x6C, 0x70
# Resetting the RP2040 does not reset the driver, so what other firmware may have set is undone.
_ZEROED = (0x22, 0x13, 0x42, 0x14)  # VACTUAL, TPWMTHRS, and with StallGuard COOLCONF, TCOOLTHRS

_GCONF_UART_CONTROL = 0x1C0  # pdn_disable, mstep_reg_select, multistep_filt; VREF unused
_CHOPCONF_BASE, _TOFF = 0x10000050, 3  # intpol, HSTRT 5
_PWMCONF_BASE = 0xC80C0E24 - (1 << 32)  # automatic tuning
_SEND_DELAY = 2 << 8  # every node of a shared bus needs this (page 24)
_LEAST_POWER_DOWN = 2  # 44 ms; StealthChop cannot tune with less
_MICROSTEPS_BY_MRES = (256, 128, 64, 32, 16, 8, 4, 2, 1)
_TUNING_US = 140_000  # StealthChop needs over 130 ms at rest at the run current (page 38)

_TEST_FULL_STEPS, _MOST_FULL_STEPS_S = 6, 3000
_SUPPLY_SHARE = 0.75  # of the speed at which the supply just drives the current
_STRONG_MOTOR = 1.4  # a true torque that is 30 % over its label, and a load that is a little heavy


def plan_tmc(plan: "Plan", design: "Design", retest_a: float) -> None:
    settings, drive, new = design.settings, design.drive, plan.limits
    assert drive
    has_stallguard = bool(drive.chip and drive.chip.has_stallguard)
    new[limits.NODE] = settings["board.uart_node"]
    new[limits.CHIP_VERSION] = 0x21 if has_stallguard else 0x20
    new[limits.KEEPS_PHASE] = plan.remembers_position
    if settings["motor.chopper"] == "stealth":
        new[limits.STEALTH], new[limits.READS_LOAD] = 1, has_stallguard
        new[limits.SETTLE_US] = max(new[limits.SETTLE_US], _TUNING_US)
    low_mm_s, high_mm_s = drive.stall_window_mm_s
    new[limits.STALL_SPEEDS] = plan.speed_word(0.999 * low_mm_s)
    new[limits.STALL_SPEEDS + 1] = plan.speed_word(high_mm_s)
    new[limits.STALL_READING] = 2 * settings["stall.threshold"] or -1
    new[limits.LEARNS_READING] = not settings.has("stall.threshold")
    _plan_jobs(new, design, has_stallguard)
    if settings["driver.coil_check"]:
        _plan_coil_checks(plan, design, retest_a)


def _plan_coil_checks(plan: "Plan", design: "Design", retest_a: float) -> None:
    settings, drive, holding = design.settings, plan.drive, design.holding
    motor, new = drive.motor, plan.limits
    new[limits.COIL_TOP_SPEED] = plan.speed_word(drive.coil_check_speed_mm_s())
    new[limits.FLAGS_CODE] = plan.code(FLAGS_A)
    new[limits.FLAGS_SPEED] = int(FLAGS_FULL_STEPS_S * new[limits.FULL_STEP] * timing.WORDS_PER_HZ)
    if holding.brake_fitted:
        # Half of what would drag the brake, and of what the supply can drive at that speed.
        brake_nm = settings["brake.holding_torque"] * holding.brake_gearing
        spare_nm = brake_nm / design.load.gear_ratio - holding.back_drive_at_motor_nm
        test_rev_s = timing.TEST_FULL_STEPS_S / settings["motor.steps_per_rev"]
        test_nm = min(spare_nm, motor.torque_nm(drive.cap_a, test_rev_s)) / 2
        least_code = int(_is_fine(drive))  # about the same current in either range
        new[limits.TEST_CODE] = max(least_code, plan.code(motor.current_a(test_nm)) - 1)
        least_nm = _STRONG_MOTOR * motor.torque_nm_per_a * plan.current_a(least_code)
        plan.drags_brake = least_nm > spare_nm
        new[limits.TEST_DRAGS] = timing.DRAG_FULL_STEPS * plan.drags_brake
        new[limits.TEST_STEPS] = _TEST_FULL_STEPS * new[limits.FULL_STEP]
        _plan_retest(plan, design, spare_nm, retest_a)


def _plan_retest(plan: "Plan", design: "Design", spare_nm: float, retest_a: float) -> None:
    """If its torque is too much, the field must turn well above the rotor's own frequency."""
    drive, motor, new = plan.drive, plan.drive.motor, plan.limits
    new[limits.RETEST_CODE] = code = plan.code(retest_a)
    current_a, steps_s = plan.current_a(code), float(timing.TEST_FULL_STEPS_S)
    torque_nm = _STRONG_MOTOR * motor.torque_nm_per_a * current_a
    if torque_nm > spare_nm or current_a > drive.cap_a:
        new[limits.RETEST_DRAGS] = timing.DRAG_FULL_STEPS
        fast_steps_s = min(_MOST_FULL_STEPS_S, _SUPPLY_SHARE * motor.locked_steps_s(current_a))
        own_rad_s = sqrt(motor.pole_pairs * torque_nm / design.load.rotating_inertia_kg_m2)
        drags = torque_nm > spare_nm and fast_steps_s * pi / 2 < 2 * own_rad_s
        plan.drags_brake |= drags
        # A rotor that is dragged so fast can starve the coils. An encoder follows a slow drag.
        if not (drags and design.settings.has("encoder.a_pin")):
            steps_s = max(steps_s, fast_steps_s)
    new[limits.RETEST_CYCLES] = period_cycles(plan, steps_s)


def _plan_jobs(new: "ptr32", design: "Design", has_stallguard: bool) -> None:
    settings, drive, node = design.settings, design.drive, new[limits.NODE]
    assert drive
    vsense = _is_fine(drive)
    blank_code, frequency_code = drive.chopper_codes
    resolution = _MICROSTEPS_BY_MRES.index(settings["motor.microsteps"])
    chopper = _CHOPCONF_BASE | resolution << 24 | vsense << 17 | blank_code << 15
    # (node, register, value), with None for a read, in the order of the job codes.
    jobs: list[tuple[int, int, int | None]] = [
        (node, codes.GSTAT, None),
        (node, codes.IFCNT, None),
        (node, codes.GSTAT, 7),
        (node, _CHOPCONF, chopper),
        (node, _CHOPCONF, chopper | _TOFF),
        (node, _GCONF, _GCONF_UART_CONTROL | codes.SPREAD_CYCLE),
        (node, _IHOLD_IRUN, 0),  # this and the mode are chosen in the tick
        (node, _CHOPCONF, chopper | _TOFF),
        (node, _GCONF, _GCONF_UART_CONTROL | (0 if new[limits.STEALTH] else codes.SPREAD_CYCLE)),
        (node, _NODECONF, _SEND_DELAY),
        (node, _PWMCONF, _PWMCONF_BASE | frequency_code << 16),
        (node, _TPOWERDOWN, _LEAST_POWER_DOWN),
    ]
    jobs += [(node, register, 0) for register in _ZEROED[: 2 + 2 * has_stallguard]]
    if settings["board.uart_shared"]:
        jobs += [(other, _NODECONF, _SEND_DELAY) for other in range(4) if other != node]
    new[limits.READ_PINS_JOB] = 1 << len(jobs)
    jobs.append((node, codes.IOIN, None))
    for job, (to, register, value) in enumerate(jobs):
        new[limits.JOB_ADDRESS + job] = to << 8 | register | (0 if value is None else codes.WRITE)
        new[limits.JOB_VALUE + job] = value or 0
    # The range and the current go in the order that keeps the current from overshooting.
    unused = codes.CHOPPER if vsense else codes.CHOPPER_FIRST
    skipped = 1 << codes.READ_FLAGS | 1 << codes.BRIDGES_OFF | 1 << codes.MODE_FIRST
    new[limits.SETUP_JOBS] = (1 << len(jobs)) - 1 ^ (skipped | 1 << unused)


def _is_fine(drive: "Moves") -> bool:
    """True if the currents are in the lower of its two ranges."""
    return bool(drive.scale and drive.scale.vsense)
