"""Settings in the form that the board takes and stores."""

import json

from screw_actuator.storage import records
from shared_calc.settings import Settings


def settings_texts(settings: Settings) -> dict[str, str]:
    """A curve has no spaces, so that it fits in one request."""
    return {
        key: json.dumps(value, separators=("," if key == "motor.curve" else ", ", ": "))
        for key, value in settings.given.items()
    }


def settings_file(settings: Settings) -> bytes:
    return record_file(settings_texts(settings))


def record_file(texts: dict[str, str]) -> bytes:
    return b"".join(records.pieces(texts))
