"""Finds the range of thread frictions that can explain the efforts of raising and lowering.

The ratio of the two efforts does not depend on the motor's torque constant, so it gives the
friction. The known weight then gives that constant. Whatever else rubs is known only as a range,
and the fit is made at every corner of those ranges.
"""

from dataclasses import dataclass
from itertools import product

from screwctl.commissioning.effort import Effort
from shared_calc.design import Design

MOST_DRAG_SHARE = 0.03  # of a motor's holding torque, for its bearings and its detent

_GIVEN_DRAG_ERROR = 0.2
_CARRIAGE_ERROR = 0.02  # of the load's friction
_GUIDE_SHARES = (0.5, 1.5)  # of the stated friction of the guides
_UNSTATED_DRAG_SHARE = 0.01  # of the load
_EFFICIENCY_ERROR, _UNSTATED_EFFICIENCIES = 0.05, (0.7, 1.0)
_HIGHEST_FRICTION = 0.9

Range = tuple[float, float]


@dataclass(frozen=True)
class Fit:
    friction: Range
    nm_per_a: Range
    worst_unknown: str  # the key of `_ranges` that widens the friction's range most

    @property
    def best_friction(self) -> float:
        """The figure whose worst error, as a share of the true friction, is least."""
        low, high = self.friction
        return 2 * low * high / (low + high) if high else 0.0

    @property
    def error_share(self) -> float:
        low, high = self.friction
        return (high - low) / (high + low) if 0 < high < 0.999 * _HIGHEST_FRICTION else 1.0


def fit(design: Design, raising: Effort, lowering: Effort, drag_nm: float | None) -> Fit:
    """`drag_nm` was measured with no load, and is on the scale of the motor's label."""
    ranges = _ranges(design, raising, lowering, drag_nm)
    corners = [
        _solve(design, **dict(zip(ranges, corner, strict=True)))
        for corner in product(*map(set, ranges.values()))
    ]
    frictions, constants = zip(*corners, strict=True)
    middle = {key: sum(ends) / 2 for key, ends in ranges.items()}

    def effect(key: str) -> float:
        first, second = (_solve(design, **middle | {key: end})[0] for end in ranges[key])
        return abs(first - second)

    return Fit(
        (min(frictions), max(frictions)), (min(constants), max(constants)), max(ranges, key=effect)
    )


def _ranges(
    design: Design, raising: Effort, lowering: Effort, drag_nm: float | None
) -> dict[str, Range]:
    settings, load, motor = design.settings, design.load, design.complete()[0].motor
    weight_a = (raising.middle_a - lowering.middle_a) / 2
    if drag_nm is None:
        # It may be a share of the true holding torque or of the label's, whichever is more.
        label_a = motor.current_a(stated_weight_nm(design))
        drag_a = (0.0, MOST_DRAG_SHARE * motor.rated_a * max(1.0, weight_a / label_a))
    else:
        given_a = motor.current_a(drag_nm)
        # The friction of the carriage that stayed on was taken off that figure, by its weight.
        # On a fine lead the weight is a small part of the torque, so that is inexact.
        share = _CARRIAGE_ERROR + (raising.most_a - raising.middle_a) / weight_a
        carriage_a = share * (raising.middle_a + lowering.middle_a) / 2
        error_a = max(_GIVEN_DRAG_ERROR * given_a, carriage_a)
        drag_a = (max(0.0, given_a - error_a), given_a + error_a)
    # load.drag is an upper figure, and may stand for a force that is absent now.
    stated_n = settings["load.drag"] / settings["motor.count"]
    least_n, most_n = (share * (load.drag_n - stated_n) for share in _GUIDE_SHARES)
    efficiency = (1.0, 1.0)
    if settings.has("motor.gear_efficiency"):
        stated = load.gear_efficiency
        efficiency = (max(0.01, stated - _EFFICIENCY_ERROR), min(1.0, stated + _EFFICIENCY_ERROR))
    elif load.is_geared:
        efficiency = _UNSTATED_EFFICIENCIES
    return {
        "raising_a": (raising.least_a, raising.most_a),
        "lowering_a": (lowering.least_a, lowering.most_a),
        "drag_a": drag_a,
        "guides_n": (least_n, most_n + stated_n + _UNSTATED_DRAG_SHARE * abs(load.force_n)),
        "collar_friction": design.screw.collar_friction,
        "efficiency": efficiency,
    }


def stated_weight_nm(design: Design) -> float:
    """Half the difference of raising and lowering, which hardly depends on the friction."""
    raising_nm, lowering_nm = stated_torques_nm(design)
    return (raising_nm - lowering_nm) / 2


def stated_torques_nm(design: Design) -> Range:
    """Of raising and lowering, in the middle of the stated frictions."""
    screw = design.screw
    frictions = sum(screw.friction) / 2, sum(screw.collar_friction) / 2
    return _torques_nm(design, *frictions, 0, design.load.gear_efficiency)


def _solve(
    design: Design,
    raising_a: float,
    lowering_a: float,
    drag_a: float,
    guides_n: float,
    collar_friction: float,
    efficiency: float,
) -> Range:
    """The friction, and the motor's torque for each amp."""
    raising_a, lowering_a = max(1e-9, raising_a - drag_a), lowering_a - drag_a
    screw = design.screw
    jamming = 1 / (screw.effective_friction(1) * screw.lead_slope)
    low, high = 0.0, min(_HIGHEST_FRICTION, 0.9 * jamming)
    for _ in range(24):
        friction = (low + high) / 2
        up_nm, down_nm = _torques_nm(design, friction, collar_friction, guides_n, efficiency)
        if down_nm / up_nm < lowering_a / raising_a:
            low = friction
        else:
            high = friction
    return low, up_nm / raising_a


def _torques_nm(
    design: Design, friction: float, collar_friction: float, guides_n: float, efficiency: float
) -> Range:
    """At the motor and along the motion, for raising and for lowering."""
    screw, load = design.screw, design.load

    def torque_nm(opposing_n: float) -> float:
        arm_m = (screw.raise_arm_m if opposing_n > 0 else screw.lower_arm_m)(friction)
        nm = abs(opposing_n) * (arm_m + screw.collar_arm_m(collar_friction)) / load.gear_ratio
        return nm / efficiency if nm > 0 else nm * efficiency

    return torque_nm(guides_n + abs(load.force_n)), torque_nm(guides_n - abs(load.force_n))
