"""Board files: the bundled ones by name, and the user's own by path."""

from pathlib import Path
from typing import Any

from screwctl.errors import InputError
from screwctl.files import resources
from screwctl.files.text import read_toml
from screwctl.files.values import read_table


def names() -> list[str]:
    return sorted(path.stem for path in resources.folder("boards").glob("*.toml"))


def load(board: object, beside: Path) -> dict[str, Any]:
    """`board` is a name, a path relative to the folder `beside`, or a table of board keys."""
    if isinstance(board, dict):
        values = read_table("board", board)
    elif not isinstance(board, str):
        raise InputError(f"board: must be a name in quotes, one of {', '.join(names())}")
    else:
        bundled = board.strip().lower() in names()
        path = (
            resources.folder("boards") / f"{board.strip().lower()}.toml"
            if bundled
            else beside / board
        )
        if not path.is_file():
            raise InputError(
                f"board: {board!r} is not a board or a file; use {', '.join(names())}, or a path"
            )
        name = path.stem.encode("ascii", "replace").decode()[:40]
        values = {"board.name": name} | read_table("board", read_toml(path))
    if "board.driver" not in values:
        raise InputError('board.driver: missing; write driver = "tmc2209" or "step-dir"')
    return values
