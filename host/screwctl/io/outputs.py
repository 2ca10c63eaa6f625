"""Files that a command writes: none is left half written.

Only a command's own earlier plot, report or image is replaced unasked, and a file that it reads is
never replaced. The name `-` is the standard output.
"""

import os
from collections.abc import Iterable
from pathlib import Path

from screwctl.errors import InputError
from screwctl.io.inputs import refuse_to_replace
from screwctl.io.streams import DASH, take_standard_output

_LARGEST_DERIVED_BYTES = 1 << 26


def check_writable(path: Path, overwrite: bool) -> None:
    """Raise now what writing would raise later. Nothing is changed."""
    if path == DASH:
        take_standard_output()
        return
    refuse_to_replace(path)
    if path.is_dir():
        raise InputError(f"{path} is a folder; give a file name")
    existed = os.path.lexists(path)
    if existed and not overwrite:
        raise InputError(f"{path} exists; pick another name, or add --overwrite")
    try:
        if not path.is_fifo():  # its reader would take the closing for the end
            path.open("ab").close()
        if not existed:
            path.unlink()
    except OSError as error:
        raise cannot_write(path, error) from error


def check_derived(
    path: Path, inputs: Iterable[Path], marks: Iterable[bytes], overwrite: bool
) -> None:
    """For what can be made again. A file that holds one of `marks` is an earlier such output."""
    is_earlier = False
    refuse_to_replace(path, inputs)
    if path.is_file() and path.stat().st_size <= _LARGEST_DERIVED_BYTES:
        data = path.read_bytes()
        is_earlier = not data or any(mark in data for mark in marks)
    check_writable(path, overwrite or is_earlier)


def write_whole(path: Path, content: bytes) -> None:
    """Whatever happens, the file is the old one or the new one."""
    if path == DASH:
        take_standard_output().buffer.write(content)
        return
    refuse_to_replace(path)
    replace_whole(path, content)


def replace_whole(path: Path, content: bytes) -> None:
    """The same, for a file that the user asked to have edited, and so may have been read."""
    try:
        if path.exists() and not path.is_file():  # a device or a pipe must not be renamed over
            path.write_bytes(content)
            return
        target = path.resolve()
        draft = target.with_name(f".{target.name}.{os.getpid()}.part")
        try:
            draft.write_bytes(content)
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise cannot_write(path, error) from error


def cannot_write(path: Path, error: OSError) -> InputError:
    return InputError(f"cannot write {path}: {error.strerror}; pick another path")
