"""The greatest force that the board would accept for a push. It mirrors the firmware's push.py."""

from screwctl.errors import RefusedError
from shared_calc import strength
from shared_calc.design import Design
from shared_calc.refusal import at_most

_USUAL_REV_S, _LEAST_MARGIN = 0.25, 1.2


def check_push_force(design: Design, force_n: float, direction: int) -> None:
    settings, load, (drive, wiring) = design.settings, design.load, design.complete()
    if not (wiring.cell_pins and settings.has("load_cell.force_per_count")):
        raise RefusedError(
            "push needs a load cell; fit one, and run screwctl calibrate load-cell", "NO_SENSOR"
        )
    count = settings["motor.count"]
    nm_per_n = design.screw.total_arm_m(True, True) / load.gear_ratio / load.gear_efficiency
    top_nm = drive.motor.torque_nm(drive.top_current_a, _USUAL_REV_S)
    limits_n = [(count * n, name) for n, name in strength.thrust_limits_n(settings, design.screw)]
    limits_n.append(
        (
            count * (top_nm / _LEAST_MARGIN / nm_per_n - max(0.0, direction * load.force_n)),
            "the motor's top current; state the force as load.drag, which may allow more current",
        )
    )
    if settings.has("load_cell.max_force"):
        limits_n.append((settings["load_cell.max_force"], "load_cell.max_force"))
    limit_n, name = min(limits_n)
    if force_n > limit_n:
        raise RefusedError(
            f"push takes at most {at_most(limit_n)} N, because of {name}", "OVERLOAD"
        )
