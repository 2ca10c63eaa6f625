"""A progress bar on the terminal; in a pipe or a file, nothing."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from screwctl.base.prose import millimetres
from screwctl.io.streams import console_on
from screwctl.link.status import Status


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int | None], None]]:
    """Gives a function that takes how much is done, and of how much."""
    from rich.progress import MofNCompleteColumn, Progress

    console = console_on(sys.stderr)
    if not console.is_terminal:
        yield lambda done, total: None
        return
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(
        *columns,
        console=console,
        transient=True,
        redirect_stdout=False,
        speed_estimate_period=3600,  # one step may take minutes
    ) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


@contextmanager
def motion_bar(is_wanted: bool) -> Iterator[Callable[[Status], None]]:
    """Gives a function that takes each status of a move. Enter it before the move starts."""
    if not (is_wanted and sys.stderr.isatty()):
        yield lambda status: None
        return
    from rich.progress import BarColumn, Progress

    start_mm: float | None = None

    def show(status: Status) -> None:
        nonlocal start_mm
        start_mm = status.position_mm if start_mm is None else start_mm
        bar.update(
            task,
            description=f"At {millimetres(status.position_mm)}, {abs(status.speed_mm_s):.3g} mm/s",
            completed=abs(status.position_mm - start_mm),
            total=abs(status.target_mm - start_mm),
            goal=f"to {millimetres(status.target_mm)}",
        )

    columns = ("{task.description:<26}", BarColumn(), "{task.fields[goal]}")
    console = console_on(sys.stderr)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Starting", total=None, goal="")
        yield show
