"""The StallGuard reading at or below which the board sees a stall, worked out from its settings."""

from shared_calc.design import Design
from shared_calc.sensors import stall_reading

_MARGIN = 1.05  # keeps a speed off the very edge of a range


class StallLimit:
    def __init__(self, design: Design) -> None:
        self._settings, drive = design.settings, design.complete()[0]
        self._window_mm_s = drive.stall_window_mm_s
        self._mm_s_per_rpm = drive.mm_per_motor_rev / 60
        is_stealth = self._settings["motor.chopper"] == "stealth"
        self.has_readings = bool(drive.chip and drive.chip.has_stallguard and is_stealth)

    def at(self, velocity_mm_s: float, is_steady: bool) -> int | None:
        """None where the board does not watch for a stall."""
        if not self.has_readings:
            return None
        speed_mm_s, direction = abs(velocity_mm_s), 1 if velocity_mm_s > 0 else -1
        if is_steady:
            limit = stall_reading(self._settings, direction, speed_mm_s / self._mm_s_per_rpm)
            if limit is not None:
                return limit or None
        low_mm_s, high_mm_s = self._window_mm_s
        is_watched = 0.999 * low_mm_s <= speed_mm_s <= high_mm_s
        return (2 * self._settings["stall.threshold"] or None) if is_watched else None

    def watched_speed_mm_s(self, least_mm_s: float, most_mm_s: float) -> float | None:
        """The lowest steady speed between these that is watched in both directions."""
        calibrated_mm_s: list[float] = [
            rpm * self._mm_s_per_rpm for rpm in self._settings["stall.speeds"]
        ]
        # A calibrated limit sees stalls that the plain threshold misses, so those come first.
        candidates_mm_s = [speed for speed in calibrated_mm_s if speed >= least_mm_s]
        if not calibrated_mm_s or least_mm_s >= calibrated_mm_s[0]:
            candidates_mm_s.insert(0, least_mm_s)
        candidates_mm_s.append(min(max(least_mm_s, _MARGIN * self._window_mm_s[0]), most_mm_s))
        for speed_mm_s in candidates_mm_s:
            if speed_mm_s <= most_mm_s and self.at(speed_mm_s, True) and self.at(-speed_mm_s, True):
                return speed_mm_s
        return None
