"""The files that the running command has read, so that it never writes over one of them."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from screwctl.errors import InputError

_READ: ContextVar[set[Path]] = ContextVar("read")


@contextmanager
def protected() -> Iterator[None]:
    """The span of one command. Outside it, nothing is remembered."""
    token = _READ.set(set())
    try:
        yield
    finally:
        _READ.reset(token)


def note(path: Path) -> None:
    _READ.get(set()).add(path)


def refuse_to_replace(output: Path, unread: Iterable[Path] = ()) -> None:
    """`unread` are inputs that are still to be read. A link to an input is that input."""
    for source in (*_READ.get(()), *unread):
        with suppress(OSError):  # one of them does not exist
            if output.samefile(source):
                raise InputError(f"{output} is one of the inputs; pick another name")
