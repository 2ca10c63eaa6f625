"""Judges what the board makes of its encoder and its load cell."""

from collections import deque
from math import cos, pi

from tests.campaign import rules

# The limit of 3.5, the worst encoder's error of 0.9, and the lag at rest at each end of a stretch.
STRAY_FULL_STEPS = 6
JUDGED_FULL_STEPS = 3
ENCODER_FAULTS = {"SLIP", "ENCODER", "BRAKE_SLIP"}


class SensorWatch:
    def __init__(self, rig, tally, falls):
        self.rig, self.tally, self.falls = rig, tally, falls
        self.has_encoder = falls.has_encoder
        self._origin, self._tooth, self._has_lost_field = 0.0, 0, False
        self._strayed_ms = self._over_ms = self._corrupt = self._faults = 0
        self._was_running = self._was_unplugged = self._was_writing = self._was_opposed = False
        self._reporting_s, self._over_s = 0.0, -1.0
        # Half of the encoder's own error around a turn, from one extreme to the other.
        self.error_full_steps = sum(degrees for _, degrees in rig.truth.encoder_error_deg) / 1.8
        self._angles_rad = deque(maxlen=20)

    def observe(self):
        rig = self.rig
        running = rig.board.steps.running()
        is_driven = rig.brake_output if self.falls.has_brake else running
        if self.has_encoder:
            self._check_encoder(is_driven, running)
            self._check_writes()
        if rig.wiring.cell_pins:
            self._check_cell(running and not (self.falls.has_brake and not rig.brake_output))

    def _check_encoder(self, is_driven, running):
        rig, stray = self.rig, self.falls.stray_full_steps()
        faults = self.falls.reports.faults
        is_news, self._faults = ENCODER_FAULTS & set(faults[self._faults :]), len(faults)
        if rig.hung or rig.is_writing:  # so a report may still be on its way
            self._reporting_s = rig.time_s
        if self.falls.still_ms > 60 and rig.time_s - self._reporting_s > 0.05 and not is_news:
            self._has_lost_field = False
        if not is_driven or (running and not self._was_running):
            self._origin, self._strayed_ms = stray, 0
        self._was_running = running and is_driven
        self._was_unplugged |= not rig.encoder.is_plugged
        self._strayed_ms += abs(stray - self._origin) > STRAY_FULL_STEPS
        if (
            self.falls.is_homing_by_stall
            or self.falls.is_counting
            or not (rig.encoder.is_plugged or running)
        ):
            self._strayed_ms = 0
        elif (
            self.falls.is_excused() and not rig.encoder.is_plugged
        ):  # it sees only the pulses stray
            self._strayed_ms = 0
        elif abs(stray - self._origin) > JUDGED_FULL_STEPS:
            self.tally.judge(rules.SEEN, self._strayed_ms <= 5)

        tooth = round(rig.mechanics.lag_rad / (2 * pi))
        self._has_lost_field |= tooth != self._tooth or self.falls.is_excused()
        self._was_opposed |= self.falls.has_reset_unseen and cos(rig.mechanics.lag_rad) < 0
        self._tooth = tooth
        if self.falls.has_brake and rig.mechanics.brake.gripping:  # dragged, or stopped by it
            self._has_lost_field |= bool(rig.mechanics.speed_rad_s or self.falls.is_free_run)
        if running or is_news:
            is_true = self._has_lost_field or self._was_unplugged
            is_true |= is_news == {"SLIP"} and self._was_opposed
            is_true |= is_news == {"BRAKE_SLIP"} and self.falls.was_worn
            self.tally.judge(rules.FALSE_SLIP, is_true or not is_news, str(is_news))

    def _check_writes(self):
        """Turning is by six counts within the last 20 ms, which is more than any jitter."""
        rig, angles_rad = self.rig, self._angles_rad
        if rig.is_writing and not self._was_writing and angles_rad and not self._was_unplugged:
            counts = (max(angles_rad) - min(angles_rad)) / (2 * pi) * rig.truth.encoder_counts
            self.tally.judge(rules.FLASH, counts < 6 or self.falls.power_was_cut, f"{counts:.0f}")
        self._was_writing = rig.is_writing
        angles_rad.append(rig.mechanics.angle_rad)

    def _check_cell(self, is_moving):
        """It is judged from the start of a move that began with the force under its limit."""
        rig = self.rig
        if min(abs(rig.truth.cell_extra_n), abs(rig.mechanics.cell_force_n())) < 500:
            if rig.time_s - self._over_s > 3 / rig.truth.cell_hz or self._over_ms is not None:
                self._over_ms, self._corrupt = 0, rig.cell.corrupt_frames
            return
        self._over_s = rig.time_s  # a relief between two samples cannot be seen
        if not is_moving:
            self._over_ms = None
        elif self._over_ms is not None and rig.cell.is_plugged:
            self._over_ms += 1
            # One frame in a hundred is corrupt, and is no sample.
            frames = 2 + rig.cell.corrupt_frames - self._corrupt
            self.tally.judge(rules.OVERLOAD, self._over_ms <= frames * 1000 / rig.truth.cell_hz + 2)
