"""Numbers and names in sentences for people. JSON and logs keep every digit."""

import re

# Control characters but for tab and newline, marks that reorder a line, and bytes that are no text.
_UNSHOWN = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def visible(text: str) -> str:
    """With each character that a terminal would obey written out, as Python would write it."""
    return _UNSHOWN.sub(lambda found: ascii(found[0])[1:-1], text)


def shortened(text: str, most: int) -> str:
    """The middle goes, since a message ends with its remedy and a file's name with its kind."""
    return text if len(text) <= most else f"{text[: most // 2]}...{text[-(most // 2) :]}"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def millimetres(length_mm: float) -> str:
    """To a hundredth, with no trailing zeros."""
    return f"{length_mm:z.2f}".rstrip("0").rstrip(".") + " mm"


def newtons(force_n: float) -> str:
    """To a tenth, or below 10 N to a hundredth, with no trailing zeros."""
    return f"{force_n:z.{1 + (abs(force_n) < 10)}f}".rstrip("0").rstrip(".") + " N"
