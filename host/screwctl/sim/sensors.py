"""An encoder, a load cell and StallGuard, each as faulty as real ones were measured to be."""

from bisect import bisect
from math import floor, pi, radians, sin
from random import Random

from screwctl.sim.truth import Truth

_FULL_SCALE = 1 << 23
_WAKING_SAMPLES = 4

# The median reading of a motor that ran freely, by turns a second. Up to 2.5 they are one owner's
# (github.com/WillyGarage/oasis-sand-table, firmware-notes); the last pair is a guess.
_FREE_REV_S = (0, 0.156, 0.3125, 0.469, 0.625, 0.9375, 1.25, 1.875, 2.5, 6)
_FREE_READINGS = (0, 38, 96, 120, 150, 207, 247, 290, 325, 380)
_DIP_READING = 2
_STALL_SPREAD, _FREE_SPREAD = 0.08, 0.025  # 166 to 194 was seen in one stall


class Encoder:
    """A quadrature encoder on the motor's shaft. Faults are injected through its attributes."""

    def __init__(self, truth: Truth) -> None:
        self._truth = truth
        self.is_plugged = True
        self.has_both_channels = True
        self._angle_rad = 0.0
        self._edge = self._edge_at(0.0)
        self._count = 0

    def count(self, angle_rad: float) -> int:
        """What a decoder has counted. With one channel broken, it only ever moves by one."""
        if angle_rad != self._angle_rad:
            self._angle_rad, before, self._edge = angle_rad, self._edge, self._edge_at(angle_rad)
            if self.is_plugged and self.has_both_channels:
                self._count += self._edge - before
            elif self.is_plugged:
                self._count += (self._edge >> 1 & 1) - (before >> 1 & 1)
        return self._count

    def _edge_at(self, angle_rad: float) -> int:
        truth = self._truth
        mounted_rad = angle_rad + truth.encoder_mount_rad
        for order, amplitude_deg in truth.encoder_error_deg:
            angle_rad += radians(amplitude_deg) * sin(order * mounted_rad + order**2)
        is_up = truth.positive_dir_level != truth.encoder_reversed
        return floor((angle_rad if is_up else -angle_rad) / (2 * pi) * truth.encoder_counts)


class Hx711:
    """Gives each frame as the board reads it: 24 bits, and then the data line's level."""

    def __init__(self, truth: Truth) -> None:
        self._truth, self._chance = truth, Random(1)
        self.is_plugged = True
        self.words_to_corrupt = self.corrupt_frames = 0
        self.stuck_counts: int | None = None  # as with a broken wire to the cell itself
        self._due_s = 0.0

    def reset(self, now_s: float) -> None:
        self._due_s = now_s + _WAKING_SAMPLES / self._truth.cell_hz

    def frame(self, now_s: float, force_n: float) -> int | None:
        truth, chance = self._truth, self._chance
        if now_s < self._due_s or not self.is_plugged:
            return None
        self._due_s = max(self._due_s + 1 / truth.cell_hz, now_s)
        counts = truth.cell_zero_counts + force_n / truth.cell_n_per_count
        counts = round(chance.gauss(counts, truth.cell_noise_counts))
        counts = counts if self.stuck_counts is None else self.stuck_counts
        word = max(-_FULL_SCALE, min(_FULL_SCALE - 1, counts)) & 0xFFFFFF
        if self.words_to_corrupt or chance.random() < truth.cell_corrupt_share:
            self.words_to_corrupt = max(0, self.words_to_corrupt - 1)
            self.corrupt_frames += 1
            word |= (1 << chance.choice((24, 24, 23, chance.randrange(12, 23)))) - 1
        return word << 1 | 1


class StallGuard:
    """Its reading rises with speed, falls a little with load, and in a stall only by a quarter."""

    def __init__(self, truth: Truth) -> None:
        self._truth, self._chance = truth, Random(2)

    def reading(self, field_rev_s: float, field_rad: float, load: float, is_stalled: bool) -> int:
        """`load` is the share of the peak torque that is in use."""
        truth = self._truth
        if truth.stallguard_dips and floor(field_rad / (pi / 2)) % 4 == 0:
            return _DIP_READING
        rev_s = min(abs(field_rev_s), _FREE_REV_S[-1] - 1e-9)
        index = bisect(_FREE_REV_S, rev_s)
        part = (rev_s - _FREE_REV_S[index - 1]) / (_FREE_REV_S[index] - _FREE_REV_S[index - 1])
        usual = _FREE_READINGS[index - 1] * (1 - part) + _FREE_READINGS[index] * part
        noise = 2 * self._chance.random() - 1
        share = truth.stall_reading_share * (1 + _STALL_SPREAD * noise)
        if not is_stalled:
            share = (1.07 - 0.22 * abs(load)) * (1 + _FREE_SPREAD * noise)
        return 2 * int(usual * share / 2)
