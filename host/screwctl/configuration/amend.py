"""Writes values into a user's actuator file, and keeps its comments and layout."""

import json
import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from screwctl.errors import InputError
from screwctl.files import actuator, keys
from screwctl.files.text import encoding_of
from screwctl.files.values import write_value
from screwctl.io.outputs import replace_whole


def as_toml(values: Mapping[str, Any]) -> str:
    """The lines of an actuator file that state these values, which are in the schema's units."""
    text = ""
    for key, value in values.items():
        text = _with_value(text, key, value)
    return text


def amend_file(path: Path, values: Mapping[str, Any]) -> None:
    """The file is left alone unless it would load afterwards. A value of None removes its key."""
    data = path.read_bytes()
    encoding = encoding_of(data)
    try:
        original = data.decode(encoding)
        text = original.replace("\r\n", "\n").removesuffix("\n") + "\n"
        for key, value in values.items():
            text = _with_value(text, key, value)
        document = tomllib.loads(text)
    except ValueError as error:
        raise InputError(f"{path} is laid out in a way that screwctl cannot edit") from error
    with actuator.errors_of(f"{path} would not load with the new settings: "):
        actuator.from_document(dict(keys.tidied(document)), path.parent)
    replace_whole(
        path, (text.replace("\n", "\r\n") if "\r\n" in original else text).encode(encoding)
    )


def _with_value(text: str, key: str, value: Any) -> str:
    section, _, name = key.partition(".")
    written = json.dumps(write_value(key, value), ensure_ascii=False) if value is not None else ""
    statements = list(_statements(text))
    table, end, new = None, None, f"{name} = {written}\n"
    for index, statement in enumerate(statements):
        parsed = tomllib.loads(statement)
        if statement.lstrip().startswith("["):
            table = next(iter(parsed))
        elif table is None and section in parsed and statement.lstrip().startswith(f"{section}."):
            parsed, end, new = parsed[section], index + 1, f"{key} = {written}\n"
        elif table != section:
            continue
        if name in parsed and not statement.lstrip().startswith("["):
            start = statement.partition("=")[0]
            statements[index] = f"{start}= {written}{_comment(statement)}\n" if written else ""
            return "".join(statements)
        if parsed and table == section:
            end = index + 1
    if not written:
        return text
    if end is None:
        return f"{text}\n[{section}]\n{new}".removeprefix("" if text else "\n")
    return "".join([*statements[:end], new, *statements[end:]])


def _statements(text: str) -> Iterator[str]:
    """Each header, comment, blank line or key with its value, which may take several lines."""
    statement = ""
    for line in re.findall(r".*\n", text):
        statement += line
        if _is_toml(statement):
            yield statement
            statement = ""
    if statement:
        raise ValueError(statement)


def _comment(statement: str) -> str:
    for mark in re.finditer(r"[ \t]*#", statement):
        if _is_toml(statement[: mark.start()]):
            return statement[mark.start() : -1]
    return ""


def _is_toml(text: str) -> bool:
    with suppress(tomllib.TOMLDecodeError):
        tomllib.loads(text)
        return True
    return False
