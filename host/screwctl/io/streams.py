"""The standard streams: `-` as their name, and keeping escape codes away from the terminal."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO, cast

from screwctl.base.prose import visible

if TYPE_CHECKING:
    from rich.console import Console

DASH = Path("-")


class _Printed:
    """A stream on which a control character, as from a file's name, comes out as text."""

    def __init__(self, stream: TextIO | None) -> None:
        self.original = self.target = stream or io.StringIO()  # a closed stream is None

    def write(self, text: str) -> int:
        self.target.write(visible(text))
        return len(text)

    @property
    def rich_proxied_file(self) -> TextIO:
        """Rich looks for this, and sends its own colours there. Give it only `visible` text."""
        return self.target

    def __getattr__(self, name: str) -> Any:
        return getattr(self.target, name)


@contextmanager
def guarded() -> Iterator[None]:
    """The span of one command."""
    out, err = (cast(TextIO, _Printed(stream)) for stream in (sys.stdout, sys.stderr))
    with redirect_stdout(out), redirect_stderr(err):
        yield


def console_on(stream: TextIO) -> "Console":
    """For a live display, which hides `sys.stdout` behind a stand-in of its own while it runs."""
    from rich.console import Console

    return Console(file=stream)


def take_standard_output() -> TextIO:
    """For a file's content. Whatever else the command prints then goes to the standard error."""
    out, err = sys.stdout, sys.stderr
    if isinstance(out, _Printed) and isinstance(err, _Printed):
        out.target = err.original
        return out.original
    return out


def means_standard_input(path: Path) -> bool:
    return path == DASH and not path.is_file()


def flush_before_exit() -> None:
    """If the pipe's reader has gone, Python would complain as it exits of what is left over."""
    try:
        print(end="", flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
