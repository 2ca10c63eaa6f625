"""Why a text is not TOML. A remedy is offered only if applying it gets the parser further."""

import re
import tomllib
from itertools import combinations

_LONGEST_LINE = 2000
_KEY = r"""[\w.\-]+[ \t]*"""
_BARE_VALUE = r"""([=\[,][ \t]*)(?!(?:true|false|[-+]?[\d.]+)[ \t]*(?:[,\]}#;]|$))"""

# What a slip looks like, how it is mended, and how to say so.
_SLIPS = (
    (r"[\u2018\u2019\u201c\u201d\u201e]", '"', 'replace the curly quotes with straight ones, "'),
    (r"(?<![^\s\"\]}\d])(?:;|//|%|/\*|--)(?=.*\w).*", "", "a comment starts with #"),
    (r"[;,][ \t]*(#.*)?$", "", "delete the comma or semicolon at the end"),
    (r"^\s*```.*", "", "delete the ``` line that was pasted with the text"),
    (r"\\(?=[^\"]*\")", "/", "write the path with / or between single quotes"),
    (
        r'"([^"]*[\d ]"[^"=,]*)"',
        r"'\1'",
        "a text with an inch mark needs single quotes around it",
    ),
    (r"(=\s*\d+),(?=\d)", r"\1.", "a number without quotes needs a decimal point"),
    (r"([=\[,]\s*)\.(?=\d)", r"\g<1>0.", "write a 0 before the decimal point"),
    (r"(?i)=\s*(true|false|yes|no|on|off)\b", "= true", "write true or false, in lower case"),
    (rf"((?:^|[{{,])\s*{_KEY})(?::=?|==)", r"\1=", "write one = between a key and its value"),
    (r"^(\s*[\w.\-]+)[ \t]+(?=[\"'\[\d])", r"\1 = ", "write = between the key and its value"),
    (r"^(\s*\w+)(?: \w+)+(?=\s*=)", r"\1_", "write _ for each space in a key"),
    (r"=\s*(#.*)?$", "= 0", "the value is missing; give one, or delete the line"),
    (r",\s*}", "}", "delete the comma before the }"),
    (r'^([^"]*(?:"[^"]*"[^"]*)*"[^"]*?)([\s\]},]*)$', r'\1"\2', 'the closing " is missing'),
    (r"({[^{}]*?)(,?\s*)$", r"\1}\2", "a { needs its closing } on the same line"),
    (r"^(\s*\[[\w. ]+)$", r"\1]", "the closing ] is missing"),
    (
        _BARE_VALUE + r"""(\w[^"'#;=,\[\]{}]*?)(?=[ \t]*(?:[,\]}#;]|$))""",
        r'\1"\2"',
        'a name or a quantity needs quotes, as in mass = "4 kg"',
    ),
)


def remedy(text: str, problem: str) -> str | None:
    """`text` ends in a newline, and `problem` is what the parser said of it."""
    if "\0" in text or text.startswith("{\\rtf"):
        return "save it as plain text"
    if re.search("overwrite|twice|Duplicate", problem):
        return "a key or a [section] appears twice; keep one"
    place = re.search(r"at line (\d+), column (\d+)", problem)
    if not place:
        return "a list is not closed; add the ]" if _is_past(text + "]\n", 0) else None
    lines, at = text.split("\n"), int(place[1]) - 1
    if len(lines[at]) > _LONGEST_LINE:
        return None
    before, after = "\n".join([*lines[:at], ""]), "\n".join(["", *lines[at + 1 :]])
    found = _mend_separator(before, lines[at], int(place[2]) - 1, after) or _mend_line(
        before, lines[at], after
    )
    shown = lines[at].strip()[:60]
    return f"in {shown!r}, {found}" if found else f"the line is {shown!r}"


def _mend_separator(before: str, line: str, column: int, after: str) -> str | None:
    head, tail = line[:column], line[column:]
    # Further commas may be missing from the same line.
    with_commas = re.sub(r'(?<=[}"])\s+(?=[{"]|\w+\s*=)', ",", tail)
    if _is_past(f"{before}{head},{with_commas}{after}", after.count("\n")):
        where = f"before {tail.strip()[:20]!r}" if head.strip() else "at the end of the line before"
        return f"a comma is missing {where}"
    if not head.strip() and _is_past(f"{before}]\n{line}{after}", after.count("\n")):
        return "the list before this line is not closed; add the ]"
    return None


def _mend_line(before: str, line: str, after: str) -> str | None:
    likely = [slip for slip in _SLIPS if re.search(slip[0], line)]
    for slips in (*combinations(likely, 1), *combinations(likely, 2)):
        mended = line
        for pattern, replacement, _ in slips:
            mended = re.sub(pattern, replacement, mended)
        if _is_past(before + mended + after, after.count("\n")):
            return ", and ".join(words for _, _, words in slips)
    if "=" not in line and re.match(r"\s*\w", line) and _is_past(before + after, after.count("\n")):
        return "write key = value, a [section] or a # comment"
    return None


def _is_past(text: str, lines_left: int) -> bool:
    """Whether the parser reads all of the text, or stops only in its last `lines_left` lines."""
    try:
        tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        place = re.search(r"at line (\d+)", str(error))
        return bool(place and text.count("\n") + 1 - int(place[1]) < lines_left)
    return True
