"""What a name says in words: its starts, and a labelled pitch or lead."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import product

from screwctl.files.designation.thread import Thread, UnclearNameError
from screwctl.files.geometry import MM_PER_INCH
from screwctl.files.typography import plain

NUMBER = r"(?:\d+(?:\.\d+)?|\.\d+)"
INCH = r'(?:"|in(?:ch(?:es)?)?\b\.?)'
LEAD_SCREW = re.compile(r"acme|trapez|square|butt|\btr? ?\d")

_SIZE = re.compile(rf"(?<![\w./])(\d+/[1-9]\d*|{NUMBER})(?![\d/]|\.\d) ?(mm\b|{INCH})?")
_COUNTS = {
    "single": 1, "one": 1, "double": 2, "dual": 2, "twin": 2, "two": 2, "triple": 3, "three": 3,
    "quad": 4, "four": 4, "five": 5, "six": 6, "eight": 8,
}  # fmt: skip
_COUNT = rf"\d+|{'|'.join(_COUNTS)}"
_STARTS = re.compile(
    rf"\bstarts? ?[:=] ?({_COUNT})\b|(?<![\w.])({_COUNT})[ -]?(?:thread )?starts?\b(?! ?[:=])"
    r"|\b(single|double|triple)[ -](?:lead|thread)\b"
)
# Numbers of a shop's title that say nothing about the thread.
_NOISE = re.compile(
    r"\b\d+ ?-?(?:pcs?|pieces?|packs?|sets?|axis|deg(?:rees?)?)\b|\b[23]d\b|\b1\.4\d{3}\b"
    r"|\b(?:grade|class) ?\d+\.\d\b"
    r"|\b(?:nema|ender|cr|din|iso|grade|class|pack of|set of)[ -]?\d+\w*"
)
# As threaded rod is sold: 8.8, A2-70, 18-8.
_STEEL_GRADE = re.compile(
    r"\b(?:[4568]\.[68]|1[02]\.9|a[24]-[578]0|18[-/]8)\b(?! ?mm)"
    r"|(?<![x*])(?<![x*] )\b3(?:04|16)l?\b(?! ?mm)"
)
# A number that stands alone is a length only if no lead could be so long.
_LEAST_LENGTH_MM = 45


@dataclass(frozen=True)
class Words:
    """None where the name does not say."""

    pitch_mm: float | None = None
    lead_mm: float | None = None
    starts: int | None = None


def tidy(name: str) -> str:
    """Plain and in lower case, without the words that look like facts but are not."""
    text = plain(name).lower().replace("_", " ")
    text = re.sub(r"(?<=\d),(?=\d{1,2}(?!\d))", ".", text)
    text = re.sub(r"(?<=[x*]) ?ph ?(?=\d)", "", text)  # ISO's symbol for the lead
    text = re.sub(r"\bph ?(?=\d)", "lead: ", text)
    text = re.sub(r"g(ä|ae)ngig", "start", text)
    text = re.sub(r"lead[ -]?screws?", " screw ", text)  # an "8 mm lead screw" is 8 mm thick
    return " ".join(_NOISE.sub(" ", text).split())


def without_steel_grades(text: str) -> str:
    return _STEEL_GRADE.sub(" ", text)


def one_size(pattern: re.Pattern[str], text: str) -> tuple[re.Match[str] | None, str]:
    """The size that the name gives, however often, and the name without it."""
    matches = list(pattern.finditer(text))
    if any(re.match(r" ?/ ?\d+(?![\da-z.]*[eh]\b)", text[match.end() :]) for match in matches):
        raise UnclearNameError("lists several sizes; write only the one that you have")
    if len({match.groups() for match in matches}) > 1:
        sizes = " and ".join(match[0].strip() for match in matches)
        raise UnclearNameError(f"names several screws ({sizes}); keep the one that you have")
    return (matches[0] if matches else None), pattern.sub(" ; ", text)


def settle(rest: str, unit_mm: float, build: Callable[[Words], Thread]) -> Thread:
    """The one thread that fits the words around a size. `unit_mm` is that of a bare number.

    In "8mm lead 2mm pitch" a label may own the number on either side, so every way is tried.
    """
    starts, rest = _take_starts(rest)
    sizes = list(_SIZE.finditer(rest))
    labels = list(re.finditer(r"\b(pitch|lead)\b", rest))
    options = [[size for size in sizes if _adjacent(rest, label, size)] for label in labels]
    if not all(options) or len(labels) > 6:
        raise UnclearNameError("says pitch or lead with no clear number; write it like Tr8x8(P2)")
    threads, errors = set(), []
    for owned in product(*options):
        if len(set(owned)) < len(owned):
            continue
        try:
            for label, size in zip(labels, owned, strict=True):
                _refuse_a_count_of_leads(label, size, unit_mm)
            facts = [
                (label[1], _mm(size, unit_mm)) for label, size in zip(labels, owned, strict=True)
            ]
            thread = build(Words(_only("pitch", facts), _only("lead", facts), starts))
            threads.add(_with_spare(thread, [size for size in sizes if size not in owned], unit_mm))
        except UnclearNameError as error:
            errors.append(error)
    if len({(thread.lead_mm, thread.starts) for thread in threads}) == 1:
        return min(threads, key=lambda thread: thread.assumptions)
    if errors and not threads:
        raise errors[0]
    choices = " or ".join(sorted(thread.short_name for thread in threads)) or "it like Tr8x8(P2)"
    raise UnclearNameError(f"does not show which number is the pitch or the lead; write {choices}")


def _refuse_a_count_of_leads(label: re.Match[str], size: re.Match[str], unit_mm: float) -> None:
    """Shops also call a start a lead. Only a metric name's "lead 8" is surely a length."""
    metric = unit_mm == 1
    bare = size[1].isdigit() and not size[2]
    if label[1] == "lead" and bare and (size.start() < label.start() or not metric):
        raise UnclearNameError(
            f"has a lead of {size[1]} with no unit, which could also be the number of starts "
            f'(threads that run side by side); write "{size[1]} start" or "{size[1]} '
            f'{"mm" if metric else "in"} lead"'
        )


def _take_starts(text: str) -> tuple[int | None, str]:
    counts = {_COUNTS.get(word) or int(word) for word in map("".join, _STARTS.findall(text))}
    rest = _STARTS.sub(" ; ", text)
    if len(counts) > 1 or 0 in counts or (not counts and re.search(r"starts?\b", rest)):
        raise UnclearNameError('does not give one clear number of starts; write it like "4 starts"')
    return (counts.pop() if counts else None), rest


def _adjacent(text: str, label: re.Match[str], size: re.Match[str]) -> bool:
    if size.start() >= label.end():
        return bool(re.fullmatch(r"[ :=]*(of )?", text[label.end() : size.start()]))
    before = re.fullmatch(r"[ -]*(thread )?", text[size.end() : label.start()])
    return bool(before) and not re.match(" ?[:=]", text[label.end() :])


def _mm(size: re.Match[str], unit_mm: float) -> float:
    numerator, _, denominator = size[1].partition("/")
    scale = unit_mm if not size[2] else 1 if size[2] == "mm" else MM_PER_INCH
    return float(numerator) / float(denominator or 1) * scale


def _only(label: str, facts: list[tuple[str, float]]) -> float | None:
    values = {value_mm for name, value_mm in facts if name == label}
    if len(values) > 1 or 0 in values:
        raise UnclearNameError(f"does not give one {label} above 0; keep the one that you have")
    return values.pop() if values else None


def _with_spare(thread: Thread, spare: list[re.Match[str]], unit_mm: float) -> Thread:
    """Refuses a leftover number that might be another lead, and says so of one that is a length."""
    unused = []
    for size in spare:
        text = size.string
        if not size[2] and text[size.end(1) : size.end(1) + 1].isalpha():
            continue  # a tolerance class, such as 2G or 7e
        size_mm = _mm(size, unit_mm)
        if size_mm in (thread.lead_mm, thread.lead_mm / thread.starts):
            continue
        if size_mm == thread.major_mm and (size[2] or "dia" in text):
            continue
        long = re.match(r" ?(ft|f[eo]+t|cm|m|')(?![a-z])", text[size.end() :])
        by = text[: size.start()].rstrip().endswith("x") and size[2] not in (None, "mm")
        if not (
            long
            or by
            or (size_mm >= _LEAST_LENGTH_MM and (size[2] or size_mm >= 300 or unit_mm == 1))
        ):
            raise UnclearNameError(
                f"has a {size[0].strip()} that could be a pitch, a lead or a number of starts; "
                f"label it, or write {thread.short_name}"
            )
        unused.append(size[0].strip() + (f" {long[1]}" if long else ""))
    if not unused:
        return thread
    note = f"{', '.join(unused)} in the name is not used; screw.length gives the unsupported length"
    return replace(thread, assumptions=(*thread.assumptions, note))
