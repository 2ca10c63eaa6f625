"""Lengths as exact decimals, since floats on the board hold only seven digits."""

from shared_calc.refusal import Refusal


def parse_millionths(name: str, text: bytes) -> int:
    """A decimal as an exact whole number of millionths."""
    sign = text[:1]
    whole, _, fraction = (text[1:] if sign == b"-" or sign == b"+" else text).partition(b".")
    if not (whole + fraction).isdigit() or len(whole) > 9:
        raise Refusal(
            "BAD_ARGUMENT", f"{name} must be a decimal such as 12.5, not {text[:20].decode()}"
        )
    value = int(whole + (fraction + b"000000")[:6])
    return -value if sign == b"-" else value


def parse_speed(text: "bytes | None") -> "float | None":
    if text is None:
        return None
    speed_mm_s = parse_millionths("speed", text) / 1_000_000
    if speed_mm_s <= 0:
        raise Refusal("BAD_ARGUMENT", f"speed must be above 0 mm/s, not {text.decode()}")
    return speed_mm_s


def millimetres(length_nm: int) -> str:
    whole, fraction = divmod(abs(length_nm), 1_000_000)
    sign = "-" if length_nm < 0 else ""
    if not fraction:
        return f"{sign}{whole}"
    places = 6
    while not fraction % 10:
        fraction, places = fraction // 10, places - 1
    return "%s%d.%0*d" % (sign, whole, places, fraction)  # noqa: UP031
