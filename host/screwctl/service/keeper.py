"""Holds several boards, and reports each one's coming and going."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager

from screwctl.base.prose import counted
from screwctl.errors import ScrewctlError
from screwctl.service.boards import Board
from screwctl.service.worker import View, Worker

_WATCH_S = 0.2


@contextmanager
def keep(boards: Sequence[Board], rate_hz: int, tell: Callable[[str], None]) -> Iterator["Keeper"]:
    keeper = Keeper(boards, rate_hz, tell)
    with ExitStack() as stack:
        for worker in keeper.workers.values():
            stack.enter_context(worker)
        for worker in keeper.workers.values():  # so that all the axes stop at the same time
            stack.callback(worker.finish)
        yield keeper


class Keeper:
    def __init__(self, boards: Sequence[Board], rate_hz: int, tell: Callable[[str], None]) -> None:
        self.workers = {board: Worker(board.port, rate_hz=rate_hz) for board in boards}
        self._tell = tell
        self._told: dict[Board, str] = {}

    def report(self) -> None:
        """Call it from a thread that may wait, since a terminal can be slow."""
        for board, worker in self.workers.items():
            if not worker.is_alive():
                raise ScrewctlError(f"{board.name} is no longer followed; report it as a bug")
            if (news := _news(board, worker.view)) and news != self._told.get(board):
                self._told[board] = news
                self._tell(f"{board.name}: {news}")

    def run(self, duration_s: float) -> None:
        end_s = time.monotonic() + duration_s
        while (left_s := end_s - time.monotonic()) > 0:
            time.sleep(min(left_s, _WATCH_S))
            self.report()

    def totals(self) -> list[str]:
        return [
            f"{board.name}: followed {counted(worker.samples, 'sample')}; "
            f"{worker.lost_samples} lost."
            for board, worker in self.workers.items()
        ]


def _news(board: Board, view: View) -> str | None:
    if view.problem:
        return f"{view.problem}. Waiting for the board."
    if not view.status:
        return None
    if view.status.fault:
        return f"{view.status.fault_and_remedy()}."
    kind = "simulated" if board.is_simulated else "connected"
    if view.status.message:
        kind += f", but {view.status.message}"
    return f"{kind}. Other programs reach it with --port {board.port}"
