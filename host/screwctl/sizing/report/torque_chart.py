"""Available against required torque over speed, with every speed limit."""

from itertools import cycle

from matplotlib.axes import Axes

from screwctl.sizing.directions import least_limits_mm_s, moves_both_ways, peak_torque_nm
from screwctl.sizing.display import Units
from screwctl.sizing.report.signs import typeset
from shared_calc import strength
from shared_calc.design import Design
from shared_calc.drive import CATCH_LIMIT, MOTOR_LIMIT, Drive

_LIMIT_COLOURS = ("#7c3aed", "#0f766e", "#be185d", "#a16207", "#475569", "#4d7c0f")
_NAMES = {
    "nut.max_pv": "nut PV",
    "nut.max_pressure": "flank pressure",
    "driver.max_step_rate": "step rate",
    "motion.max_speed": "speed asked for",
    MOTOR_LIMIT: "motor torque",
    CATCH_LIMIT: "catching a halt",
}
# Past this many times the motor's own range, a limit would squeeze the curves into a corner.
_SPAN = 1.25


def draw(axes: Axes, design: Design, units: Units) -> str:
    """Returns the caption."""
    drive, limits = design.drive, _limits_mm_s(design)
    turn_mm = design.load.mm_per_motor_rev
    speeds = [limit for limit, _ in limits] or [10 * turn_mm]
    own_mm_s = drive.motor.last_speed_rev_s() * turn_mm if drive else min(speeds)
    top_mm_s = 1.1 * max(speed for speed in (own_mm_s, *speeds) if speed <= _SPAN * own_mm_s)

    def x(speed_mm_s: float) -> float:
        return units.number(speed_mm_s, "mm/s")

    if drive:
        sweep = [own_mm_s * step / 300 for step in range(301)]
        for label, torques_nm, style in _available_nm(drive, [speed / turn_mm for speed in sweep]):
            curve = [units.number(torque_nm, "N*m") for torque_nm in torques_nm]
            axes.plot([x(speed) for speed in sweep], curve, style, color="#08519c", label=label)
    for label, torque_nm, style in _required_nm(design):
        axes.axhline(units.number(torque_nm, "N*m"), linestyle=style, color="#c2410c", label=label)
    for row, ((limit_mm_s, name), colour) in enumerate(zip(limits, cycle(_LIMIT_COLOURS))):
        label = f"{_NAMES.get(name, name)}, {units.quantity(limit_mm_s, 'mm/s')}"
        if limit_mm_s < top_mm_s:
            axes.axvline(x(limit_mm_s), color=colour, linestyle="-.", linewidth=1.2, label=label)
        else:
            height = 0.97 - 0.05 * row
            axes.plot(0.98, height, ">", color=colour, transform=axes.transAxes, label=label)

    axes.set(
        xlim=(0, x(top_mm_s)),
        ylim=(0, 1.1 * axes.get_ylim()[1]),
        xlabel=f"speed, {units.unit('mm/s')}",
        ylabel=f"torque, {typeset(units.unit('N*m'))}",
    )
    axes.grid(alpha=0.25)
    axes.figure.legend(loc="outside right upper", frameon=False, fontsize=9)
    about = (
        "The motor's pull-out torque is modelled from its resistance, inductance, back-EMF and "
        "iron loss, without resonance."
    )
    if design.settings.has("motor.curve"):
        about = (
            "The motor's pull-out torque comes from motor.curve; any rise after a dip is ignored."
        )
    about += " Required torque is the peak of the harder direction, at one motor's shaft."
    if not drive:
        about = "The design has no motor, so no available torque is drawn."
    if drive and not moves_both_ways(drive):
        about += " The motor lacks the torque at any speed, so it has no top speed."
    return f"{about} Each vertical line is a speed limit; an arrow is one that lies off the scale."


def _limits_mm_s(design: Design) -> list[tuple[float, str]]:
    settings, drive = design.settings, design.drive
    if drive:
        limits = [(limit_mm_s, name) for name, limit_mm_s in least_limits_mm_s(drive).items()]
        if not moves_both_ways(drive):
            limits = [limit for limit in limits if limit[1] not in (MOTOR_LIMIT, CATCH_LIMIT)]
    else:
        limits = strength.speed_limits_mm_s(settings, design.screw, design.load.peak_force_n)
        if settings.has("motion.max_speed"):
            limits.append((settings["motion.max_speed"], "motion.max_speed"))
    return sorted(limit for limit in limits if limit[0] > 0)


def _available_nm(drive: Drive, sweep_rev_s: list[float]) -> list[tuple[str, list[float], str]]:
    currents = {drive.most_a: ("the cap", ":"), drive.run_current_a: ("the run current", "-")}
    return [
        (
            f"available at {name},\n{current_a:.3g} A",
            [drive.motor.torque_nm(current_a, rev_s) for rev_s in sweep_rev_s],
            style,
        )
        for current_a, (name, style) in currents.items()
    ]


def _required_nm(design: Design) -> list[tuple[str, float, str]]:
    drive = design.drive
    if not drive:
        return [("required", max(map(design.load.steady_torque_nm, (1, -1))), "-")]
    peak_nm = peak_torque_nm(drive)
    return [
        (f"required × safety factor {drive.safety_factor:g}", peak_nm * drive.safety_factor, "--"),
        ("required", peak_nm, "-"),
    ]
