"""The wire format, shared with the host. docs/protocol.md describes it.

The board reads requests as bytes: MicroPython looks every new `str` up among all the names that
it knows, which takes about 0.2 ms.
"""

from binascii import crc32

PROTOCOL = 1
MAX_REQUEST_BYTES = 160
MAX_TAG_LENGTH = 16
MAX_STREAM_HZ = 1000
BRIEF_FIELDS = 5
TAG, CHECKSUM, SAMPLE, EVENT = "#", "*", "@", "!"
SAMPLE_FIELDS = (
    "sample seconds microseconds position_steps stallguard speed_millisteps_s torque_unm "
    "available_torque_unm target_steps current_ma brake state fault"
)
SENSOR_FIELDS = "lag_units measured_torque_unm force_counts"  # they follow the fifth


def seal(text: str) -> str:
    return f"{text}{CHECKSUM}{crc32(text.encode()):08x}"


def unseal(line: str) -> "str | None":
    """The text before the checksum, or None if the checksum is missing or wrong."""
    text = line[:-9]
    return text if line == seal(text) else None
