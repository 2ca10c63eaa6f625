"""A gear ratio, as people write it and as the board stores it."""

import re
from fractions import Fraction
from math import prod

from screwctl.errors import InputError
from screwctl.files.typography import plain

_NUMBER = r"(\d{1,9}(?:\.\d{1,20})?)"
_MIXED = re.compile(r"(\d{1,4})[ +](\d{1,5})/(\d{1,5})(?: ?: ?1)?")  # as in 5 2/11
_STAGE = re.compile(rf"{_NUMBER}(?: ?(?::|/|to) ?{_NUMBER})?")
_MOST_STAGES, _LARGEST_TERM = 6, 10**12 - 1


def read_ratio(key: str, raw: object) -> object:
    """A whole number, or text such as "80:16". Stages, as in "80:16, 3:1", are multiplied."""
    if type(raw) not in (int, float, str):
        return raw
    text = plain(str(raw))
    if mixed := _MIXED.fullmatch(text):
        whole, above, below = map(int, mixed.groups())
        text = f"{whole * below + above}:{below}"
    if text.count(":") < 2:
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    stages = [_STAGE.fullmatch(stage.strip()) for stage in text.split(",", _MOST_STAGES)]
    terms = [stage.groups("1") for stage in stages if stage]
    if len(terms) < len(stages) or not all(float(term) for pair in terms for term in pair):
        raise InputError(
            f"{key}: {repr(raw)[:40]} is not a ratio; write how many times the motor turns for "
            'one turn of the screw, as in 5, "5:1" or "80:16" (the screw\'s teeth, then the '
            "motor's)"
        )
    ratio = prod(Fraction(above) / Fraction(below) for above, below in terms)
    if len(terms) == 1 and max(map(len, terms[0])) < 12:
        return (
            int(ratio) if terms[0] == (str(ratio), "1") and ":" not in text else ":".join(terms[0])
        )
    ratio = Fraction(ratio).limit_denominator(_LARGEST_TERM // 1000)
    return f"{ratio.numerator}:{ratio.denominator}"
