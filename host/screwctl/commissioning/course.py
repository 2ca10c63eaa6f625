"""Takes the axis for a test, finds room for its runs, and brings it back."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Self

from screwctl.api.axis import Axis
from screwctl.base.prose import millimetres
from screwctl.errors import LinkError, RefusedError, ScrewctlError
from shared_calc.design import Design

_CLEARANCE_FULL_STEPS = 8  # from each end of the travel, for a rotor that jumps or slips


@contextmanager
def taken(axis: Axis) -> Iterator[None]:
    """No other program may use the axis in the block, and it is stopped if the block raises."""
    with axis.reserved():
        if not axis.status().at_rest:
            raise RefusedError("the axis is moving; stop it, or wait", "BUSY")
        try:
            yield
        except LinkError:
            raise
        except BaseException:
            with suppress(ScrewctlError):
                axis.stop_own()
            raise


@contextmanager
def round_trip(axis: Axis, design: Design) -> Iterator[float]:
    """Gives the position in mm, and returns to it. After a fault or Ctrl-C nothing more moves."""
    status = axis.status()
    status.raise_fault()
    if not status.trusted:
        can_home = design.settings["homing.method"] in ("switch", "sensorless")
        homing = "run screwctl home, which needs no calibration, or " if can_home else ""
        raise RefusedError(
            "the position is not trusted, so the runs could leave the travel; "
            f"{homing}say where the axis is with screwctl position MM",
            "UNTRUSTED",
        )
    low_mm, high_mm = design.settings["motion.travel"]
    start_mm = min(max(status.target_mm, low_mm), high_mm)
    try:
        yield start_mm
    except RefusedError:
        with suppress(ScrewctlError):
            go_to(axis, start_mm)
        raise
    if not axis.status().fault:
        go_to(axis, start_mm)


def go_to(axis: Axis, position_mm: float) -> None:
    if axis.status().target_mm != position_mm:
        axis.move_to(position_mm)


@dataclass(frozen=True)
class Stretch:
    """A part of the travel. A run in the direction `away` goes from `near_mm` to `far_mm`."""

    near_mm: float
    far_mm: float

    @classmethod
    def beside(cls, start_mm: float, length_mm: float, design: Design) -> Self:
        """As near to the start as it fits. If there is room both ways, it begins by raising."""
        low_mm, high_mm = _usable_mm(design)
        if length_mm > high_mm - low_mm + 1e-9:
            needs_mm = length_mm + 2 * _clearance_mm(design)
            raise RefusedError(
                f"the runs need {millimetres(needs_mm)}, which is more than motion.travel; "
                "widen that if the machine has the room",
                "TRAVEL",
            )
        start_mm = min(max(start_mm, low_mm), high_mm)
        room_mm = {1: high_mm - start_mm, -1: start_mm - low_mm}
        way = 1 if design.load.force_n >= 0 else -1
        if room_mm[way] < min(length_mm, room_mm[-way]):
            way = -way
        near_mm = start_mm - way * max(0.0, length_mm - room_mm[way])
        return cls(near_mm, near_mm + way * length_mm)

    @property
    def away(self) -> int:
        return 1 if self.far_mm > self.near_mm else -1

    def end_mm(self, way: int) -> float:
        return self.far_mm if way == self.away else self.near_mm


def longest_run_mm(design: Design) -> float:
    low_mm, high_mm = _usable_mm(design)
    return high_mm - low_mm


def ramps_mm(design: Design, speed_mm_s: float) -> float:
    """The part of a run that is not at its steady speed, in the worse direction."""
    drive = design.complete()[0]
    ramps_s = max(
        speed_mm_s / way.acceleration_mm_s2 + speed_mm_s / way.deceleration_mm_s2
        for way in (drive.up, drive.down)
    )
    return speed_mm_s * (ramps_s / 2 + 2 * drive.smoothing_s)


def _usable_mm(design: Design) -> tuple[float, float]:
    low_mm, high_mm = design.settings["motion.travel"]
    return low_mm + _clearance_mm(design), high_mm - _clearance_mm(design)


def _clearance_mm(design: Design) -> float:
    full_step_mm: float = design.load.mm_per_motor_rev / design.settings["motor.steps_per_rev"]
    return _CLEARANCE_FULL_STEPS * full_step_mm
