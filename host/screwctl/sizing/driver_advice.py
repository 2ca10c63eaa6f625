"""Warnings about what the driver bears, and what it can be set to."""

from collections.abc import Iterator
from typing import Any

from screwctl import catalogue
from screwctl.sizing.fall import fastest_fall_mm_s
from shared_calc.design import Design
from shared_calc.refusal import figure


def power_loss_voltage_v(design: Design) -> float | None:
    """The peak back-EMF across the driver in the fastest fall. None if that fall is not known."""
    drive, speed_mm_s = design.drive, fastest_fall_mm_s(design)
    if not drive or speed_mm_s is None:
        return None
    motor_rev_s = speed_mm_s / drive.mm_per_motor_rev
    return drive.motor.supply_v * motor_rev_s / drive.motor.emf_speed_rev_s()


def driver_advice(design: Design) -> Iterator[tuple[str, str, str]]:
    settings = design.settings
    name = settings["driver.model"] or ("TMC2209" if settings["board.driver"] == "tmc2209" else "")
    row = catalogue.find(name, catalogue.table("drivers")) or {}
    if row and settings["motor.supply"] > row["max_supply"]:
        yield (
            "warning",
            "DRIVER_SUPPLY",
            f"motor.supply is {settings['motor.supply']:g} V, but the {name} is rated for "
            f"{row['max_supply']:g} V; use a lower supply or another driver",
        )
    else:
        yield from _fall_voltage(design, name, row)
    microsteps = settings["motor.microsteps"]
    if microsteps not in row.get("microsteps", [microsteps]):
        yield (
            "warning",
            "MICROSTEPS",
            f"motor.microsteps is {microsteps}, but the {name} can only be set to one of "
            f"{', '.join(map(str, row['microsteps']))}; state what yours is set to, or every move "
            "will have the wrong length",
        )


def _fall_voltage(design: Design, name: str, row: dict[str, Any]) -> Iterator[tuple[str, str, str]]:
    """A driver that is not known is only known to bear its supply."""
    supply_v, fall_v = design.settings["motor.supply"], power_loss_voltage_v(design)
    if fall_v is None or fall_v <= row.get("max_supply", supply_v):
        return
    bears = "which is over motor.supply, and driver.model does not say what the driver is rated for"
    limit = "the driver's rating"
    if row:
        limit = f"{row['max_supply']:g} V"
        bears = f"but the {name} is rated for {limit}"
    brake = "use a faster brake" if design.holding.brake_fitted else "fit a fast brake"
    yield (
        "warning",
        "FALL_VOLTAGE",
        f"if power is lost, the falling load can spin the motor until it generates "
        f"{figure(fall_v)} V, {bears}; {brake}, use a finer lead, or fit a voltage clamp across "
        f"the driver's supply that starts above {supply_v:g} V and holds it under {limit}",
    )
