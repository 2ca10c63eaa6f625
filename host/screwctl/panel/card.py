"""One board as one browser tab has it. Each tab is a program of its own on the shared port."""

import asyncio
import math
from collections import deque
from collections.abc import Mapping
from typing import Any, TypeVar

from screwctl.api.axis import Axis
from screwctl.errors import InputError, RefusedError
from screwctl.files.positions import read_position
from screwctl.link.arguments import plain_number
from screwctl.link.samples import Sample
from screwctl.panel import settings
from screwctl.panel.logbook import Logbook
from screwctl.service.boards import Board
from screwctl.service.worker import Worker

T = TypeVar("T")

HOLD_S = 0.5  # a jog ends unless the page says this often that its button is still held

_TRACES = (
    "time_s", "position_mm", "torque_nm", "available_torque_nm", "measured_torque_nm", "force_n",
    "current_a", "measured_position_mm",
)  # fmt: skip
_MOST_SAMPLES_WAITING = 2000
_CHART_RATES_HZ = range(100, 19, -1)


class Card:
    def __init__(self, board: Board, logbook: Logbook, program: str) -> None:
        self._board, self._logbook = board, logbook
        self._samples: deque[Sample] = deque(maxlen=_MOST_SAMPLES_WAITING)
        self.worker = Worker(
            board.port, program, chart_rate_hz(logbook.rate_hz), on_sample=self._samples.append
        )
        self._jog_end: asyncio.TimerHandle | None = None
        self._stops = 0

    def news(self) -> dict[str, Any]:
        view = self.worker.view
        samples = [self._samples.popleft() for _ in range(len(self._samples))]
        return {
            "name": self._board.name,
            "is_simulated": self._board.is_simulated,
            "status": view.status and view.status.raw,
            "limits": view.limits,
            "positions_mm": view.positions_mm,
            "problem": view.problem,
            "notice": view.notice,
            "traces": {name: [getattr(s, name) for s in samples] for name in _TRACES},
            "logs": self._logbook.describe(),
        }

    async def obey(self, order: Mapping[str, Any]) -> object:
        """A jog, its release and a stop reach the worker before any wait, and so in order."""
        worker, wait = self.worker, asyncio.wrap_future
        match order.get("do"):
            case "stop" | "estop" as verb:
                self._stops += 1
                self._forget_jog()
                bypass = await wait(worker.halt(verb))
                return bypass and str(bypass)
            case "jog":
                velocity_mm_s = plain_number("velocity", order.get("velocity_mm_s"))
                self._keep_jogging()
                await wait(worker.move(lambda axis: axis.jog(velocity_mm_s)))
            case "hold":
                if self._jog_end:
                    self._keep_jogging()
            case "release":
                self._end_jog()
            case "go":
                await self._go(order)
            case "home":
                self._end_jog()
                await wait(worker.move(lambda axis: axis.home(wait=False)))
            case "position":
                position = await _position(order)
                await wait(worker.do(lambda axis: axis.set_position(position)))
            case "clear":
                await wait(worker.do(Axis.clear))
            case "settings":
                return settings.listing((await wait(worker.do(settings.read))).settings)
            case "preview":
                changes, now = _changes(order), await wait(worker.do(settings.read))
                return await asyncio.to_thread(settings.preview, now, changes)
            case "store":
                changes, stamp = _changes(order), _field(order, "stamp", str)
                await wait(worker.do(lambda axis: settings.store(axis, changes, stamp)))
            case "start log":
                await wait(self._logbook.start())
            case "end log":
                await asyncio.to_thread(self._logbook.finish)
            case _:
                raise InputError("the panel has no such command; reload the page")
        return None

    async def _go(self, order: Mapping[str, Any]) -> None:
        stops, position = self._stops, await _position(order)
        if stops != self._stops:
            raise RefusedError("a stop came before the move could start", "STOPPED")
        self._end_jog()
        await asyncio.wrap_future(self.worker.move(lambda axis: axis.move_to(position, wait=False)))

    def _keep_jogging(self) -> None:
        self._forget_jog()
        self._jog_end = asyncio.get_running_loop().call_later(HOLD_S, self._end_jog)

    def _forget_jog(self) -> None:
        if self._jog_end:
            self._jog_end.cancel()
        self._jog_end = None

    def _end_jog(self) -> None:
        if self._jog_end:
            self._forget_jog()
            self.worker.stop(lambda axis: axis.stop_own(wait=False))


def chart_rate_hz(log_rate_hz: int) -> int:
    """The board has to stream at a multiple of both rates, so this one keeps that low."""
    return min(_CHART_RATES_HZ, key=lambda rate_hz: math.lcm(rate_hz, log_rate_hz))


async def _position(order: Mapping[str, Any]) -> float | str:
    """In a thread, since the first unit that is read loads a large library."""
    text = _field(order, "position", str)
    return await asyncio.to_thread(read_position, "position", text)


def _changes(order: Mapping[str, Any]) -> settings.Changes:
    """An empty field restores the default."""
    return {key: str(text).strip() or None for key, text in _field(order, "changes", dict).items()}


def _field(order: Mapping[str, Any], name: str, kind: type[T]) -> T:
    if not isinstance(value := order.get(name), kind):
        raise InputError(f"the command lacks its {name}; reload the page")
    return value
