"""Judges how far the load strays from where the pulses put it."""

from math import asin, copysign, cos, inf, pi, sin

from tests.campaign import rules

DETECTION_S = 0.010


class FallWatch:
    def __init__(self, rig, tally):
        self.rig, self.tally, settings = rig, tally, rig.design.settings
        self.full_step_mm = 1000 * rig.truth.m_per_motor_rev / settings["motor.steps_per_rev"]
        self.has_brake = rig.truth.brake_torque_nm > 0
        self.has_encoder = settings.has("encoder.a_pin")
        self.travel_mm = 0.0  # that the pulses asked for, either way
        self.still_ms = 0
        self.slipped_at_release = False
        self.just_woke = False  # the driver has no power, or has not yet been set up again

        # Set by the scenario.
        self.microsteps = settings["motor.microsteps"]
        self.is_jammed = self.is_homing_by_stall = self.may_meet_stop = False
        self.power_was_cut = self.position_unknowable = False
        self.is_let_go = False  # by an overload, or by a driver that reports nothing

        self._planned_mm, self._powered_s, self._was_running = 0.0, -1.0, False
        self._has_landed = self._was_gripping = False
        self._speed_rad_s = 0.0  # a millisecond ago
        self.start_episode()

    def start_episode(self):
        """An episode lasts until the load is next at rest and held."""
        self._down = int(-copysign(1, self.rig.mechanics.steady_force_n))
        self._origin_mm = self._slip_mm()
        self._allowed_mm = self._fastest_rad_s = 0.0
        self._is_unseen = self.power_was_cut = False

    def back_drives(self):
        return self._down * self.rig.mechanics.sliding[self._down][0] < 0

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
        if driver.enabled and not gripping:  # else they turn only the field
            moved_mm = pulses * driver.turn_sign * self.full_step_mm / self.microsteps
            self._planned_mm += moved_mm
            self.travel_mm += abs(moved_mm)
        unreachable = rig.wiring.uart and (
            driver.wire_cut or driver.replies_to_garble or driver.writes_to_lose
        )
        if not driver.powered or (self.just_woke and unreachable):
            self._powered_s = rig.time_s
        self.just_woke = rig.time_s - self._powered_s <= DETECTION_S

        self._fastest_rad_s = max(self._fastest_rad_s, abs(mechanics.speed_rad_s))
        self._find_excuses(halted=self._was_running and not running, gripping=gripping)
        self._judge()
        self._was_running, self._speed_rad_s = running, mechanics.speed_rad_s
        self.still_ms = 0 if mechanics.speed_rad_s or running else self.still_ms + 1
        held = gripping if self.has_brake else driver.working() and not driver.open_coils
        if self._allowed_mm and self.still_ms > 20 and held:
            self.start_episode()

    def _find_excuses(self, halted, gripping):
        rig = self.rig
        if not rig.driver.working():
            self._excuse()
        elif self.just_woke:  # it jerks the rotor to a new field, which can add to a fall
            self._excuse(again=True)
        elif halted and self._too_fast_to_catch() and (self.has_brake or not self.back_drives()):
            self._excuse()

        is_blind = not (self.has_encoder and rig.encoder.is_plugged)
        if self._was_gripping and not gripping and self._cannot_be_seated():
            self.slipped_at_release = self._is_unseen = True
            self.position_unknowable |= is_blind
        self._was_gripping = gripping

        gap_mm = min(abs(rig.position_mm - 1000 * stop_m) for stop_m in rig.truth.stops_m)
        at_stop = gap_mm < 1e-6
        asked = self.is_jammed or self.is_homing_by_stall or self.may_meet_stop
        # A load that an excused fall has left on its stop is excused until it has left.
        self._has_landed = gap_mm < 4 * self.full_step_mm and (
            self._has_landed or bool(self._allowed_mm)
        )
        if at_stop and (asked or self._has_landed):
            self.tally.exempt.add(rules.HARD_STOP)
        elif self.travel_mm:
            self.tally.judge(rules.HARD_STOP, not at_stop)
        # Other rules say how soon the firmware must notice these, where it can.
        if not gripping and (rig.driver.open_coils or (at_stop and asked) or self.is_let_go):
            self._is_unseen = True
            self._excuse()
            self.position_unknowable |= is_blind and not self.is_homing_by_stall
        if self._is_unseen and (rig.brake_output if self.has_brake else True):
            self._origin_mm, self._fastest_rad_s = self._slip_mm(), abs(rig.mechanics.speed_rad_s)
            self._allowed_mm = 0.0
            self._excuse()
            if is_blind or not self.has_brake:  # else the rule for the encoder bounds this part
                self.tally.exempt.add(rules.CAUGHT)
        if self.has_encoder and is_blind and self._allowed_mm:
            self.position_unknowable = True

    def _judge(self):
        # Up to one turn of the field is lag, or the rotor finding its place; not a fall.
        fall_mm = self._slip_mm() - self._origin_mm - 4 * self.full_step_mm
        is_kept = fall_mm <= self._allowed_mm
        detail = "" if is_kept else f"{fall_mm:.3f} mm, where {self._allowed_mm:.3f} is allowed."
        if self._allowed_mm == inf:
            self.tally.exempt.add(rules.CAUGHT)
        elif self._allowed_mm and fall_mm > 0:
            self.tally.judge(rules.CAUGHT, is_kept, detail)
        elif not is_kept or (self.back_drives() and self.travel_mm > 200 * self.full_step_mm):
            self.tally.judge(rules.FALL, is_kept, detail)

    def _cannot_be_seated(self):
        """No firmware without a sensor knows where the rotor stands after power-on or lost steps.

        One that is let go on the far side of its field falls up to four full steps. The motor
        stops that fall only if the load takes under about 35 % of its torque.
        """
        mechanics = self.rig.mechanics
        peak_nm = mechanics.peak_torque_nm(self.rig.driver.current_a())
        is_heavy = -self._down * mechanics.sliding[self._down][0] > 0.35 * peak_nm > 0
        holds = self._down * sin(mechanics.lag_rad) < 0 < cos(mechanics.lag_rad)
        return is_heavy and not holds and self.rig.driver.current_a() >= 0.9 * self._most_a()

    def _most_a(self):
        return self.rig.controller.axis.drive.top_current_a

    def _too_fast_to_catch(self):
        """More energy than half of what the standing field can take from the rotor."""
        mechanics = self.rig.mechanics
        peak_nm = mechanics.peak_torque_nm(self.rig.driver.current_a())
        torque_nm, inertia = mechanics.sliding[self._down]
        if peak_nm <= abs(torque_nm):
            return True
        angle = asin(max(0.0, -self._down * torque_nm) / peak_nm)
        well_j = peak_nm * (2 * cos(angle) - (pi - 2 * angle) * abs(torque_nm) / peak_nm)
        return inertia * self._speed_rad_s**2 > well_j / self.rig.truth.pole_pairs

    def _excuse(self, again=False):
        """The motor may let go: allow a free run until the brake grips, and the slide after it."""
        rig, truth = self.rig, self.rig.truth
        if self.back_drives():
            self.tally.exempt.add(rules.FALL)
        torque_nm, inertia = rig.mechanics.sliding[self._down]
        gain = -self._down * torque_nm / inertia
        slowing = truth.brake_torque_nm / inertia - gain
        if slowing <= 0:  # the settings accepted holding by current alone
            self._allowed_mm = inf
            return
        free_s = DETECTION_S + (rig.design.settings["brake.engage_time"] / 1000) * self.has_brake
        speed = self._fastest_rad_s + max(0, gain) * free_s
        turn_rad = (self._fastest_rad_s + speed) / 2 * free_s + speed**2 / (2 * slowing)
        if again or not self._allowed_mm:
            allowed_mm = turn_rad * truth.m_per_motor_rev * 1000 / (2 * pi)
            self._allowed_mm = max(self._allowed_mm, allowed_mm, 1e-9)
