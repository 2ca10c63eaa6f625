"""Metric names, which give the diameter and the lead: Tr8x8(P2), T8*2, S40x7, Sq30x6."""

import re
from functools import partial

from screwctl import catalogue
from screwctl.files.designation import wording
from screwctl.files.designation.thread import (
    MAX_PITCH_PER_DIAMETER,
    Thread,
    UnclearNameError,
    whole_starts,
)
from screwctl.files.designation.wording import NUMBER, Words

_PROFILES = {"tr": "trapezoidal", "s": "metric buttress", "sq": "square"}
_TIMES = r" ?(?:mm)? ?[x*] ?"
# Not "T8 x 300 mm", where the second number is a length.
_LEAD = r"(\d\d?(?:\.\d+)?)(?![\d.]*\d)(?: ?mm)?"
_SIZE = re.compile(rf"(?<![a-z\d])(tr|sq|s)[ .-]*({NUMBER}){_TIMES}(p ?)?{_LEAD}")
_UNMARKED = re.compile(rf"(?<![\w./])(?={NUMBER}{_TIMES}\d)")
_PITCH = re.compile(
    rf"(?<![a-z])p[ =]?({NUMBER})|; *- ?({NUMBER}) ?p\b"
    r"|; *- ?(\d(?:\.\d+)?)(?![\w.]| ?start|-start)"
)
_DIAMETERS = (
    re.compile(rf"(?<![a-z\d])tr[ .-]*({NUMBER})(?: ?mm)?"),
    re.compile(r"\b(?:dia|diameter|od)\b[ .:=]*(\d\d?(?:\.\d+)?) ?mm(?! dia)"),
    re.compile(r"(?<![\w.])(\d\d?(?:\.\d+)?) ?mm +(?=metric|acme|trapez|screw|dia)"),
)
# Above this, a size outside the series is more likely to have several starts than one.
_SINGLE_PITCH_PER_DIAMETER = 0.25


def read(text: str) -> Thread | None:
    text = _with_prefix(text)
    size, rest = wording.one_size(_SIZE, text)
    if not size:
        return None
    prefix, major_mm, number_mm = size[1], float(size[2]), float(size[4])
    rest = re.sub(rf"\btr ?{re.escape(size[2])}\b", " ", rest)
    if size[3]:
        return _settle(f"; pitch: {number_mm:g} ; {rest}", prefix, major_mm, None, single=True)
    return _settle(rest, prefix, major_mm, number_mm)


def read_by_diameter(text: str) -> Thread | None:
    """A name such as T8 or "8mm metric Acme", which needs its lead in words."""
    text = _with_prefix(text)
    for pattern in _DIAMETERS[: 1 if re.search(r"\bm ?\d", text) else None]:
        size, rest = wording.one_size(pattern, text)
        if size:
            return _settle(rest, "tr", float(size[1]), None)
    return None


def _with_prefix(text: str) -> str:
    text = re.sub(r"(?<![a-z\d])t(?=[ -]?\d)", "tr", text)
    for word, prefix in (("trapez", "tr"), ("buttress", "s"), ("square", "sq")):
        if (
            word in text
            and not _SIZE.search(text)
            and not re.search(r'["/]|\d ?- ?\d|\btr', text.replace("trapez", ""))
        ):
            return _UNMARKED.sub(prefix, text, count=1)
    return text


def _settle(
    rest: str, prefix: str, major_mm: float, lead_mm: float | None, single: bool = False
) -> Thread:
    rest = _PITCH.sub(lambda match: f" ; pitch: {''.join(match.groups(''))} ; ", rest)
    rest = re.sub(r"(?<![a-z])x(?=\d)", " x ", rest)
    return wording.settle(rest, 1, partial(_build, prefix, major_mm, lead_mm, single))


def _build(
    prefix: str, major_mm: float, named_mm: float | None, single: bool, words: Words
) -> Thread:
    """`named_mm` is the number after the x. `single`: the name was of the kind Tr12xP3."""
    stem = f"{prefix.capitalize()}{major_mm:g}"
    pitch_mm, starts = words.pitch_mm, words.starts
    lead_mm = words.lead_mm if named_mm is None else named_mm
    if lead_mm is None and pitch_mm and (starts or single):
        lead_mm = pitch_mm * (starts or 1)
    if not lead_mm:
        raise UnclearNameError(
            "does not say how far the nut moves in one turn; measure that, then write "
            + _choices(stem, major_mm)
        )
    if words.lead_mm not in (None, lead_mm):
        raise UnclearNameError(
            f"gives a lead of both {lead_mm:g} and {words.lead_mm:g} mm, since the number after "
            f"the x is the lead; write {stem}x{lead_mm:g} or {stem}x{words.lead_mm:g}"
        )
    if named_mm and not pitch_mm and starts and starts > 1 and named_mm in _pitches_mm(major_mm):
        raise UnclearNameError(
            "may give the pitch where the lead belongs; measure the travel in one turn, then write "
            f"{_name(stem, named_mm * starts, named_mm)} or "
            f"{_name(stem, named_mm, named_mm / starts)}"
        )
    stated = bool(pitch_mm or starts)
    pitch_mm = pitch_mm or (
        lead_mm / starts if starts else _likely_pitch_mm(stem, major_mm, lead_mm)
    )
    count = whole_starts(lead_mm, pitch_mm)
    if not count or starts not in (None, count) or pitch_mm > MAX_PITCH_PER_DIAMETER * major_mm:
        raise UnclearNameError(
            f"contradicts itself: a lead of {lead_mm:g} mm must be the starts times a pitch that "
            f"fits the diameter, and here the pitch is {pitch_mm:g} mm; "
            f"write {_choices(stem, major_mm)}"
        )
    if stated or count == 1:
        return Thread(_PROFILES[prefix], major_mm, lead_mm, count, _name(stem, lead_mm, pitch_mm))
    note = (
        f"the name gives no pitch, so the usual {pitch_mm:g} mm with {count} starts is assumed; "
        f"write {_name(stem, lead_mm, pitch_mm)} to confirm that"
    )
    name = f"{stem}x{lead_mm:g}"
    return Thread(_PROFILES[prefix], major_mm, lead_mm, count, name, assumptions=(note,))


def _likely_pitch_mm(stem: str, major_mm: float, lead_mm: float) -> float:
    sold = [pitch for lead, pitch in catalogue.metric_sizes(major_mm) if lead == lead_mm]
    if not sold and lead_mm <= _SINGLE_PITCH_PER_DIAMETER * major_mm:
        return lead_mm
    fitting = sold or [pitch for pitch in _pitches_mm(major_mm) if whole_starts(lead_mm, pitch)][:1]
    if len(fitting) == 1:
        return fitting[0]
    choices = " or ".join(_name(stem, lead_mm, pitch) for pitch in fitting)
    raise UnclearNameError(
        "does not say how far apart the threads are; measure from crest to crest, then write "
        + (choices or f"it in brackets, as in {stem}x{lead_mm:g}(P{lead_mm / 4:g})")
    )


def _pitches_mm(major_mm: float) -> list[float]:
    """Those sold at this diameter, the usual one first."""
    return [pitch for lead, pitch in catalogue.metric_sizes(major_mm) if lead == pitch]


def _name(stem: str, lead_mm: float, pitch_mm: float) -> str:
    return f"{stem}x{lead_mm:g}" + (f"(P{pitch_mm:.10g})" if pitch_mm != lead_mm else "")


def _choices(stem: str, major_mm: float) -> str:
    names = [_name(stem, *size) for size in sorted(catalogue.metric_sizes(major_mm))]
    return f"one of {', '.join(names)}" if names else "it as diameter x lead (pitch): Tr8x8(P2)"
