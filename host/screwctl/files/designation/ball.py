"""Ball screw names, which give the diameter and the lead: SFU1605, R16-05T3, 16x5 ball screw."""

import re

from screwctl.files.designation import wording
from screwctl.files.designation.thread import Thread, UnclearNameError
from screwctl.files.designation.wording import NUMBER

_SERIES = r"(?:[sdo]f[a-z]{1,3}|rm)"
_CODED = re.compile(rf"(?<![a-z\d]){_SERIES}[ -]?(\d{{2,3}})(\d\d)(?!\d)")
_HIWIN = re.compile(r"(?<![a-z\d])r(\d\d?)-(\d\d?(?:\.\d)?)(?=[a-z]\d|\b)")
_UNMARKED = (
    re.compile(r"(?<![\w./])(\d\d?) ?(?:mm)? ?[x*] ?(\d\d?(?:\.\d)?)(?![\d.]| ?[\"i])"),
    re.compile(r"(?<![\w./])(\d\d)(0[1-9]|[1-4]\d|50)(?![\d.]| ?mm)"),
)
_LABELLED = re.compile(rf"\b(?:lead|pitch)[ :=]*({NUMBER})|({NUMBER}) ?mm (?:lead|pitch)\b")


def read(text: str) -> Thread | None:
    says_ball = re.search(r"ball ?-?(screw|nut)|^ball\b|\bball$", text)
    for pattern in (_CODED, _HIWIN, *(_UNMARKED if says_ball else ())):
        size, rest = wording.one_size(pattern, text)
        if size:
            break
    else:
        if says_ball or re.search(rf"\b{_SERIES}[ -]?\d", text):
            raise UnclearNameError(
                "does not give a ball screw's diameter and lead; write it like SFU1605 (16 mm, "
                'lead 5 mm), or give screw.form = "ball", major_diameter, lead and root_diameter'
            )
        return None
    if re.search(r"acme|trapez|\btr? ?\d+ ?[x*]", rest):
        raise UnclearNameError("names both a ball screw and a sliding thread; keep one")
    major_mm, lead_mm = float(size[1]), float(size[2])
    name = f"ball screw {major_mm:g}x{lead_mm:g}" if major_mm < 100 else f"SFU{size[1]}{size[2]}"
    if not 0 < lead_mm <= 3 * major_mm:
        raise UnclearNameError(
            f"reads as {major_mm:g} mm with a lead of {lead_mm:g} mm; write it like SFU1605"
        )
    labelled = {float("".join(numbers)) for numbers in _LABELLED.findall(rest)}
    if any(value_mm != lead_mm and value_mm <= 3 * major_mm for value_mm in labelled - {major_mm}):
        raise UnclearNameError(
            f"contradicts itself: its code gives a lead of {lead_mm:g} mm, but the rest of the "
            "name gives another; keep the one that is the travel in one turn"
        )
    left = re.match(r"[sdo]f[a-z]{1,2}l", size[0])
    return Thread("ball", major_mm, lead_mm, 1, name, hand="left" if left else None)
