"""The catalogue row that a setting names."""

from typing import Any

from screwctl import catalogue
from screwctl.catalogue import motor_names
from shared_calc.settings import Settings

TABLES = {
    "screw.material": "screw-materials",
    "nut.material": "nuts",
    "collar.type": "collars",
    "motor.model": "motors",
    "driver.model": "drivers",
}


def named_row(settings: Settings, key: str) -> dict[str, Any] | None:
    if key == "motor.model" and settings.has(key):
        return motor_names.find(settings[key])
    rows = catalogue.table(TABLES[key])
    return catalogue.find(settings[key], rows) if settings.has(key) else None
