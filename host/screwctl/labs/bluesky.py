"""An axis as a Bluesky positioner. It follows Bluesky's protocols, and needs no import of it."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import ExitStack
from typing import Any, Self

from screwctl.api.axis import Axis
from screwctl.errors import FaultError, RefusedError
from screwctl.link.status import Status

_WATCH_S = 0.02


class MoveStatus:
    """What `set` returns."""

    def __init__(self) -> None:
        self.outcome: Future[None] = Future()

    @property
    def done(self) -> bool:
        return self.outcome.done()

    @property
    def success(self) -> bool:
        return self.done and self.outcome.exception() is None

    def exception(self, timeout: float | None = 0.0) -> BaseException | None:
        return self.outcome.exception(timeout)

    def add_callback(self, callback: Callable[[Self], None]) -> None:
        self.outcome.add_done_callback(lambda _: callback(self))


class Positioner:
    """Positions are mm, or names. A thread moves `axis`, so leave `axis` alone during a plan."""

    parent = None

    def __init__(self, axis: Axis, name: str = "axis", speed_mm_s: float | None = None) -> None:
        self.name, self.speed_mm_s = name, speed_mm_s
        self.hints = {"fields": [name]}
        self._axis = axis
        self._status = axis.status()
        self._move: MoveStatus | None = None
        self._stop_is_success: bool | None = None  # None until the move is told to stop
        self._lock = threading.RLock()  # for the axis while no move runs
        self._staging = ExitStack()

    def stage(self) -> list[Self]:
        """For the length of a scan, no other program may move the axis."""
        with self._lock:
            self._require_rest()
            self._staging.enter_context(self._axis.reserved())
        return [self]

    def unstage(self) -> list[Self]:
        self.stop()
        with self._lock:
            self._staging.close()
        return [self]

    def check_value(self, value: float | str) -> None:
        with self._lock:
            self._require_rest()
            limits, position_mm = self._axis.limits(), self._axis.position_of(value)
        low_mm, high_mm = limits["travel_min_mm"], limits["travel_max_mm"]
        if not low_mm <= position_mm <= high_mm:
            raise RefusedError(
                f"position {position_mm:g} mm is outside motion.travel; "
                f"{low_mm:g} to {high_mm:g} mm would work",
                "TRAVEL",
            )

    def set(self, value: float | str) -> MoveStatus:
        with self._lock:
            self._require_rest()
            self._move, self._stop_is_success = MoveStatus(), None
            threading.Thread(
                target=self._see_through, args=(value, self._move), daemon=True
            ).start()
            return self._move

    def stop(self, *, success: bool = False) -> None:
        """Ramps down, and returns once the load is held. At rest it does nothing."""
        if (move := self._move) and not move.done:
            self._stop_is_success = success
            move.exception(None)

    def read(self) -> dict[str, dict[str, float]]:
        return {self.name: {"value": self._now().position_mm, "timestamp": time.time()}}

    def describe(self) -> dict[str, dict[str, Any]]:
        source = f"screwctl:{self._axis.transport.name}"
        return {self.name: {"source": source, "dtype": "number", "shape": [], "units": "mm"}}

    def locate(self) -> dict[str, float]:
        status = self._now()
        return {"setpoint": status.target_mm, "readback": status.position_mm}

    def _is_moving(self) -> bool:
        return self._move is not None and not self._move.done

    def _require_rest(self) -> None:
        if self._is_moving():
            raise RefusedError(f"{self.name} is still moving; wait for it, or stop it", "BUSY")

    def _now(self) -> Status:
        with self._lock:
            if not self._is_moving():
                self._status = self._axis.status()
            return self._status

    def _see_through(self, position: float | str, move: MoveStatus) -> None:
        axis = self._axis
        try:
            self._status = axis.move_to(position, self.speed_mm_s, wait=False)
            while not (self._status.at_rest or self._status.mover):
                if self._stop_is_success is not None:
                    axis.stop_own()
                    break
                axis.listen(_WATCH_S)
                self._status = axis.status()
            self._status = axis.wait()
            if self._stop_is_success is False:
                raise FaultError(f"{self.name} was stopped on its way", "STOPPED")
        except Exception as error:  # it reaches the user through the status
            move.outcome.set_exception(error)
        else:
            move.outcome.set_result(None)
