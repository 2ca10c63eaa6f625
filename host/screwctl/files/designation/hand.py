"""The hand of a thread. A wrong one reverses the motor, so a doubtful mark is refused."""

import re

from screwctl.files.designation.thread import UnclearNameError

_CLEAR = re.compile(
    r"(?<![a-z])(?:([lr])[ ./\\-]{0,3}h(?:and(?:ed)?|t)?\b\.?"
    r"|(left|right|links|rechts)(?:[ -]?hand(?:ed)?|gewinde|start)?\b)"
)
_DOUBTFUL = re.compile(
    r"(?<![a-z])(?:(?:left|right|links|rechts|lh|rh|revers|opposite|gauche|droit|sinist|destr"
    r"|izquierd|derech|esquerd|direit|lew[oy]|lev[oyý]|v[aäe]nst)\w*"
    r"|(?:hand(?:ed)?|[ac]?cw|(?:anti|counter)?clockwise|lft|l[it]|r[et])\b"
    r"|[lr](?![a-z\d]| ?[=:] ?\d))"  # but L=300 and L300 are lengths
    r"|[左右왼]|(?:лев|прав)\w*"
)
# ASME's lead, as in 0.1P-0.2L, and low-carbon stainless steel.
_OTHER_L = re.compile(r"p ?- ?[\d.]+ ?l\b|\b3(?:04|16) ?l\b")


def take_hand(text: str) -> tuple[str | None, str]:
    """The hand that a tidied name states, and the name without it."""
    hands = {(short or word)[0] for short, word in _CLEAR.findall(text)}
    if len(hands) > 1:
        raise UnclearNameError("says both left and right hand; keep one")
    hand = {"l": "left", "r": "right"}[hands.pop()] if hands else None
    return hand, _CLEAR.sub(" ", text)


def refuse_doubtful_hand(rest: str) -> None:
    """`rest` is what `take_hand` left."""
    if mark := _DOUBTFUL.search(_OTHER_L.sub(" ", rest)):
        raise UnclearNameError(
            f"has {mark[0].upper()!r}, which may or may not mean a left-hand thread; write LH or "
            "RH in its place, or remove it"
        )
