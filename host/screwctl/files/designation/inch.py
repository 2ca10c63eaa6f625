"""Inch names, which give the diameter and the threads per inch: 1/2-10 Acme, 1 1/8-5."""

import re
from dataclasses import replace
from functools import partial

from screwctl import catalogue
from screwctl.files.designation import unified_rod, wording
from screwctl.files.designation.thread import (
    MAX_PITCH_PER_DIAMETER,
    Thread,
    UnclearNameError,
    whole_starts,
)
from screwctl.files.designation.wording import INCH, NUMBER, Words
from screwctl.files.geometry import MM_PER_INCH

_DIAMETER = rf"(?<![\w./#])(?:(\d)[ -])?(\d+/[1-9]\d*|\d(?:\.\d+)?|\.\d+) ?{INCH}?"
_THREADS = rf"({NUMBER})(?![\d/]|\.\d| ?mm)"
_SIZES = (
    # ASME B1.5's long form, with the pitch and the lead in inches.
    re.compile(rf"{_DIAMETER} ?- ?(){_THREADS} ?p\b(?: ?- ?({NUMBER}) ?l\b)?"),
    re.compile(rf"{_DIAMETER}[ a-z,x*-]*?{_THREADS} ?(?:tpi|threads? per inch)()()"),
    re.compile(rf"{_DIAMETER} ?[-x*] ?{_THREADS}(?! ?{INCH})()()"),
)
_FORMS = (
    ("stub", "stub acme"),
    ("acme", "acme"),
    ("butt", "buttress"),
    (r"square|\bsq\b", "square"),
)
_ACME_ASSUMED = "the name gives no thread form, so Acme is assumed"
# A pitch or a lead in inches is printed to three or four places: 0.083 for 1/12.
_ROUNDING = 0.01


def read(text: str) -> Thread | None:
    for pattern in _SIZES:
        size, rest = wording.one_size(pattern, text)
        if size:
            break
    else:
        _refuse_a_diameter_alone(text)
        return None
    whole, part, per_inch, pitch_in, lead_in = size.groups("")
    if whole and "/" not in part:
        return None
    numerator, _, denominator = part.partition("/")
    major_in = int(whole or 0) + float(numerator) / float(denominator or 1)
    threads = float(per_inch) if per_inch else 1 / (float(pitch_in) or float("inf"))
    if not major_in or not threads or re.search(r"\bm ?$", text[: size.start()]):
        return None
    marked = re.search(f"/|{INCH}|tpi|per inch", size[0])
    if not marked and (major_in > 5 or (major_in >= 3 and "-" not in size[0])):
        raise UnclearNameError(
            f"could be in millimetres or inches; write Tr{major_in:g}x{threads:g} for a metric "
            f'screw, or {major_in:g}"-{threads:g} Acme'
        )
    if "turns per" in rest or (re.search("trapez|metric", rest) and "acme" not in rest):
        raise UnclearNameError(
            'is not a plain inch thread; give threads per inch and starts, as in "1/2-10 Acme '
            '5 starts", or a metric name such as Tr8x8(P2)'
        )
    profile = next((name for word, name in _FORMS if re.search(word, rest)), None)
    stem = f"{whole} {part}".strip() if len(part) < 10 else f"{major_in:.6g}"
    rest += f" ; lead: {lead_in} in" if lead_in else ""
    if not profile and unified_rod.SERIES.search(rest):
        return unified_rod.with_threads(stem, major_in, threads, rest)
    is_bolt_size = not profile and unified_rod.series_of(major_in, threads)
    rest = wording.without_steel_grades(rest) if is_bolt_size else rest
    rest = re.sub(r"(?<![a-z])x(?=\d)", " x ", rest)
    thread = wording.settle(rest, MM_PER_INCH, partial(_build, stem, major_in, threads, profile))
    return _as_rod(thread) if is_bolt_size and thread.starts == 1 else thread


def _as_rod(thread: Thread) -> Thread:
    """With no form in the name, the size of a bolt is not taken for Acme."""
    note = (
        "the name gives no thread form, and bolts have this size, so threaded rod is assumed; "
        f'"{thread.short_name} Acme" would name an Acme screw'
    )
    notes = (note if old == _ACME_ASSUMED else old for old in thread.assumptions)
    return replace(thread, profile="v", assumptions=tuple(notes))


def _refuse_a_diameter_alone(text: str) -> None:
    alone = re.search(rf"{_DIAMETER} ?acme|acme {_DIAMETER}", text)
    if alone and "mm" not in text:
        stem = " ".join(filter(None, alone.groups()))
        sold = [name for name in catalogue.screws()["acme"] if name.startswith(f"{stem}-")]
        raise UnclearNameError(
            "does not say how far the nut moves in one turn; count the threads in an inch, then "
            "write it like " + " or ".join(sold or ["1/2-10 Acme"])
        )


def _build(stem: str, major_in: float, threads: float, profile: str | None, words: Words) -> Thread:
    name, pitch_mm = f"{stem}-{threads:.12g}", MM_PER_INCH / threads
    if 1 / threads > MAX_PITCH_PER_DIAMETER * major_in:
        counts = (words.starts,) if words.starts and words.starts > 1 else (4, 5)
        choices = " or ".join(f'"{stem}-{threads * n:g} Acme {n} starts"' for n in counts)
        raise UnclearNameError(
            f"is too coarse for {threads:g} threads per inch, so that number may be turns per "
            "inch; give the threads per inch and the number of starts (threads that run side by "
            f"side), as in {choices}"
        )
    by_lead = whole_starts(words.lead_mm, pitch_mm, _ROUNDING) if words.lead_mm else None
    starts = words.starts or by_lead or 1
    other_pitch = words.pitch_mm and whole_starts(words.pitch_mm, pitch_mm, _ROUNDING) != 1
    if other_pitch or (words.lead_mm and by_lead != starts) or not whole_starts(starts, 1):
        raise UnclearNameError(
            f"contradicts itself: {threads:g} threads per inch is a pitch of {1 / threads:.4g} in, "
            f'and the lead is that times the starts; write "{name} Acme" or, say, '
            f'"{name} Acme 2 starts"'
        )
    notes = () if profile else (_ACME_ASSUMED,)
    name += f" {profile.title()}" if profile else ""
    name += f" {starts} starts" if starts > 1 else ""
    major_mm, lead_mm = major_in * MM_PER_INCH, starts * pitch_mm
    return Thread(profile or "acme", major_mm, lead_mm, starts, name, inch=True, assumptions=notes)
