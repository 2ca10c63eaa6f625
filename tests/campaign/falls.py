"""Judges how far the load strays from where the pulses put it, and when that is excused."""

from math import inf, pi

from tests.campaign import rules

DETECTION_S = 0.010


class FallWatch:
    def __init__(self, rig, tally, motor, reports):
        self.rig, self.tally, self.motor, self.reports = rig, tally, motor, reports
        settings = rig.design.settings
        self.full_step_mm = 1000 * rig.truth.m_per_motor_rev / settings["motor.steps_per_rev"]
        self.has_brake = rig.truth.brake_torque_nm > 0
        self._sound_brake_nm = rig.truth.brake_torque_nm
        self.has_encoder = settings.has("encoder.a_pin")
        self.engage_s = settings["brake.engage_time"] / 1000
        self.travel_mm = 0.0  # that the pulses asked for, either way
        self.still_ms, self.reasons = 0, set()  # of every excuse so far
        self.slipped_at_release = False
        self.just_woke = False  # the driver has no power, or has not yet been set up again
        self.is_free_run = False  # these pulses began with the brake off
        self.braked_s = 0.0  # for which its output has been off

        # Set by the scenario.
        self.microsteps = settings["motor.microsteps"]
        self.is_jammed = self.is_homing_by_stall = self.may_meet_stop = False
        self.power_was_cut = self.position_unknowable = False
        self.is_let_go = False  # by an overload, or by a driver that reports nothing
        self.has_pushed = False  # and the workpiece is still there
        self.is_straining = False  # the brake, in its test
        self.is_counting = False  # in a trial that leaves the encoder out
        self.has_reset_unseen = False  # the driver, whose field may then stand opposite its rotor
        self.false_alarm_s = -1.0  # when noise last tripped the driver's alarm input

        self._planned_mm, self._powered_s, self._unreachable_s = 0.0, -1.0, -1.0
        self._has_landed = self._was_gripping = self._was_running = self._was_enabled = False
        self.was_worn = self._has_slipped_unseen = self._was_unseated = False
        self._speed_rad_s = 0.0  # a millisecond ago
        self._caught_s = self._overloaded_s = -1.0
        self.start_episode()

    def start_episode(self):
        """An episode lasts until the load is next at rest and held."""
        self._down = self.motor.down()
        self._origin_mm = self._slip_mm()
        self._allowed_mm = self._fastest_rad_s = 0.0
        self._is_unseen = self._is_disturbed = self.power_was_cut = False
        self._reason = None
        # Up to one turn of the field is lag, or the rotor finding its place; not a fall.
        self._spare_full_steps = 4

    def back_drives(self):
        return self.motor.pull_nm() > 0

    def brake_holds(self):
        return self.has_brake and self.rig.truth.brake_torque_nm > self.motor.pull_nm()

    def is_brake_worn(self):
        return self.rig.truth.brake_torque_nm < self._sound_brake_nm

    def follow_new_load(self):
        if self._allowed_mm:
            self._excuse(self._reason, again=True)

    def is_excused(self):
        return bool(self._allowed_mm)

    def stray_full_steps(self):
        return (self.rig.position_mm - self._planned_mm) / self.full_step_mm

    def _slip_mm(self):
        """How far the load is, in its own direction, from where the pulses put it."""
        return self._down * (self.rig.position_mm - self._planned_mm)

    def observe(self, pulses):
        rig = self.rig
        mechanics, driver, running = rig.mechanics, rig.driver, rig.board.steps.running()
        gripping = self.has_brake and mechanics.brake.gripping
        self.was_worn |= self.is_brake_worn()
        was_free_run = self.is_free_run
        self.is_free_run = (running or bool(pulses)) and (self.is_free_run or not gripping)
        self.braked_s = 0.0 if rig.brake_output else self.braked_s + 0.001
        moved_mm = pulses * driver.turn_sign * self.full_step_mm / self.microsteps
        # Against the brake they turn only the field, unless the load was already going their way.
        if driver.enabled and (not gripping or (self.is_free_run and moved_mm * self._down > 0)):
            self._planned_mm += moved_mm
            self.travel_mm += abs(moved_mm)
        elif gripping and pulses and driver.enabled and (self.was_worn or self.reports.has_caught):
            self._spare_full_steps = 12  # after a catch, the coil test takes the load along
        self._is_disturbed |= gripping and bool(mechanics.speed_rad_s or self.is_free_run)
        if rig.wiring.uart and (
            driver.wire_cut or driver.replies_to_garble or driver.writes_to_lose
        ):
            self._unreachable_s = rig.time_s
        is_unattended = self._unreachable_s == rig.time_s or rig.is_writing
        if not driver.powered or (self.just_woke and is_unattended):
            self._powered_s = rig.time_s
        if rig.wiring.cell_pins and abs(mechanics.cell_force_n()) > 500:
            self._overloaded_s = rig.time_s
        self.just_woke = rig.time_s - self._powered_s <= DETECTION_S

        self._fastest_rad_s = max(self._fastest_rad_s, abs(mechanics.speed_rad_s))
        self._find_excuses(
            halted=was_free_run and self._was_running and not running, gripping=gripping
        )
        self._judge()
        self._was_running, self._speed_rad_s = running, mechanics.speed_rad_s
        self._was_gripping, self._was_enabled = gripping, driver.enabled
        self._was_unseated = gripping and self.brake_holds() and not self.motor.is_seated()
        self.still_ms = 0 if mechanics.speed_rad_s or running else self.still_ms + 1
        is_driven = driver.working() and not driver.open_coils
        held = (
            gripping if self.brake_holds() else is_driven and (driver.enabled or not self.has_brake)
        )
        if (self._allowed_mm or self._is_disturbed) and self.still_ms > 20 and held:
            self.start_episode()

    def _find_excuses(self, halted, gripping):
        rig, motor = self.rig, self.motor
        is_blind = not (self.has_encoder and rig.encoder.is_plugged)
        if not rig.driver.working():
            self._excuse(rules.DEAD_DRIVER)
        elif self.just_woke:  # it jerks the rotor to a new field, which can add to a fall
            self._excuse(rules.DEAD_DRIVER, again=True)
        elif halted and motor.cannot_catch(self._speed_rad_s):
            self._excuse_a_halt()
        if motor.outruns_its_supply():
            self._excuse(rules.OVERLOADED)
        if self.has_brake and not self.brake_holds():
            self._excuse_a_catch(is_blind)
        elif is_blind and gripping and self.is_brake_worn():
            self._excuse(rules.UNWATCHED)  # the coil test may drag it
        elif gripping and rig.board.steps.running() and motor.drags_its_brake():
            self._excuse(rules.DRAGGED)
            self.position_unknowable |= is_blind and self._reason == rules.DRAGGED

        if self._was_gripping and not gripping:
            # After a slip that nothing could see, the board has no cause to give its most current.
            needs_its_most, self._has_slipped_unseen = not self._has_slipped_unseen, False
            if motor.cannot_seat_the_rotor(needs_its_most):
                self.slipped_at_release = self._is_unseen = True
                self.position_unknowable |= is_blind
                self._excuse(rules.UNSEATED)
        self._has_slipped_unseen |= self._is_unseen and is_blind

        gap_mm = min(abs(rig.position_mm - 1000 * stop_m) for stop_m in rig.truth.stops_m)
        at_stop = gap_mm < 1e-6
        asked = self.is_jammed or self.is_homing_by_stall or self.may_meet_stop
        # A load that an excused fall has left on its stop is excused until it has left. Its rotor
        # starts up to two full steps from its field, and swings as far to the other side.
        self._has_landed = gap_mm < 8 * self.full_step_mm and (
            self._has_landed or bool(self._allowed_mm)
        )
        if at_stop and (asked or self._has_landed):
            self.tally.exempt.add(rules.HARD_STOP)
        elif self.travel_mm:
            self.tally.judge(rules.HARD_STOP, not at_stop)
        # Other rules say how soon the firmware must notice these, where it can.
        is_stalled = (at_stop and asked) or self.is_let_go or motor.is_stalled_by_the_workpiece()
        if (rig.driver.open_coils or is_stalled) and not (gripping and self.brake_holds()):
            self._is_unseen = True
            self._excuse(rules.BROKEN_WIRE if rig.driver.open_coils else rules.OVERLOADED)
            self.position_unknowable |= is_blind and not self.is_homing_by_stall
        if self._is_unseen and (rig.brake_output or self.is_free_run or not self.has_brake):
            # A field that passes a jammed rotor can throw it back at its own speed.
            self._fastest_rad_s = max(abs(rig.mechanics.speed_rad_s), motor.field_rad_s())
            self._origin_mm = self._slip_mm()
            self._allowed_mm = 0.0
            self._excuse(self._reason)
            if is_blind or not self.has_brake:  # else the rule for the encoder bounds this part
                self.tally.exempt.add(rules.CAUGHT)
        if self.has_encoder and is_blind and self._allowed_mm:
            self.position_unknowable = True

    def _excuse_a_halt(self):
        """The pulses have ended at speed. That is excused only where the board had no choice."""
        rig, looked_dead_s = self.rig, max(self._unreachable_s, self.false_alarm_s)
        if self.has_brake and self.braked_s > self.engage_s - 0.005:
            self._excuse(rules.OUT_OF_TIME)
        elif self.reports.has_caught or (self.back_drives() and not self.has_brake):
            return  # such an axis must not have been going so fast
        elif rig.time_s - looked_dead_s < DETECTION_S or self._looks_jammed():
            self._excuse(rules.LOOKS_DEAD)

    def _looks_jammed(self):
        is_overloaded = self.rig.time_s - self._overloaded_s < 0.25
        return is_overloaded or (self.has_encoder and not self.rig.encoder.is_plugged)

    def _excuse_a_catch(self, is_blind):
        """The brake has failed, so the motor is all that can hold the load."""
        rig, motor = self.rig, self.motor
        if rig.driver.enabled and not self._was_enabled:
            self._caught_s = rig.time_s
        if rig.driver.enabled and (self._was_unseated or not self._was_enabled):
            # The rotor has left its field by now, and is caught at the next turn of it.
            self._spare_full_steps = 8
        # Another rule judges when a write may start.
        is_away = not rig.driver.enabled and (rig.is_writing or not rig.board.port.running)
        if is_away or (is_blind and not self.reports.has_caught):
            self._excuse(rules.UNWATCHED)
        elif rig.time_s - self._caught_s < DETECTION_S and rig.mechanics.speed_rad_s:
            is_reachable = rig.time_s - self._unreachable_s > DETECTION_S
            if motor.is_too_heavy_to_catch(needs_its_most=is_reachable):
                self._excuse(rules.UNSEATED)

    def _judge(self):
        if abs(self.rig.mechanics.steady_force_n) < 1e-6 and not self.rig.driver.enabled:
            self._origin_mm = self._slip_mm()  # nothing pulls it, so it only coasts
        fall_mm = self._slip_mm() - self._origin_mm - self._spare_full_steps * self.full_step_mm
        is_kept = fall_mm <= self._allowed_mm
        detail = "" if is_kept else f"{fall_mm:.3f} mm, where {self._allowed_mm:.3f} is allowed."
        if self._allowed_mm and fall_mm > 0 and self.back_drives():
            self.tally.falls.add(self._reason)
        if self._allowed_mm == inf:
            self.tally.exempt.add(rules.CAUGHT)
        elif self._allowed_mm and fall_mm > 0:
            self.tally.judge(rules.CAUGHT, is_kept, detail)
        elif not is_kept or (self.back_drives() and self.travel_mm > 200 * self.full_step_mm):
            self.tally.judge(rules.FALL, is_kept, detail)

    def _excuse(self, reason, again=False):
        """The motor may let go: allow a free run until the brake grips, and the slide after it."""
        rig, truth = self.rig, self.rig.truth
        if self.brake_holds() and rig.mechanics.brake.gripping and not rig.mechanics.speed_rad_s:
            return
        self._reason = self._reason or reason
        self.reasons.add(reason)
        if self.back_drives():
            self.tally.exempt.add(rules.FALL)
            self.tally.excuses.add(self._reason)
        torque_nm, inertia = rig.mechanics.sliding[self._down]
        gain = -self._down * torque_nm / inertia
        slowing = truth.brake_torque_nm / inertia - gain
        if slowing <= 0:  # the brake has failed, or the settings accepted holding by current alone
            self._allowed_mm = inf
            return
        free_s = DETECTION_S + self.engage_s * self.has_brake
        speed = self._fastest_rad_s + max(0, gain) * free_s
        turn_rad = (self._fastest_rad_s + speed) / 2 * free_s + speed**2 / (2 * slowing)
        if again or not self._allowed_mm:
            allowed_mm = turn_rad * truth.m_per_motor_rev * 1000 / (2 * pi)
            self._allowed_mm = max(self._allowed_mm, allowed_mm, 1e-9)
