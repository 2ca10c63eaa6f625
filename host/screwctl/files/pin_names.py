"""The names that are printed on the built-in boards, and the number of a pin written so."""

import re
import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from screwctl.errors import InputError


@cache
def _families() -> dict[str, Any]:
    """The built-in boards' connectors, by the start of their board files' names."""
    return tomllib.loads(Path(__file__).with_name("connectors.toml").read_text(encoding="utf-8"))


def family_of(board_name: str) -> dict[str, Any]:
    """Empty for a name that is of no built-in family."""
    return next((facts for start, facts in _families().items() if board_name.startswith(start)), {})


def not_a_number(key: str, name: str) -> InputError:
    problem = f"{key}: must be the number of a GPIO, not {name[:20]!r}"
    if found := re.fullmatch(r"(?:GPIO|GP|IO)(\d\d?)", _letters(name)):
        return InputError(f"{problem}; write {int(found[1])}")
    for family in _families().values():
        for connector in family.get("connectors", ()):
            if _letters(connector["name"]) == _letters(name):
                numbers = " or ".join(map(str, connector["gpios"]))
                return InputError(f"{problem}; on the {family['title']}, write {numbers}")
    return InputError(f"{problem}; write it as in 10")


def _letters(name: str) -> str:
    return re.sub(r"[\s_-]", "", name.upper())
