"""The logs that the panel makes of one board. They go on when the page is closed."""

import threading
from concurrent.futures import Future
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from screwctl.api.axis import Axis
from screwctl.errors import InputError, RefusedError
from screwctl.link.samples import Sample
from screwctl.logs.recording import Recording
from screwctl.service.worker import Worker

_MOST_LISTED = 10


class Logbook:
    def __init__(self, name: str, worker: Worker, folder: Path) -> None:
        self.finished: dict[str, Recording] = {}
        self.rate_hz = worker.rate_hz
        self._name, self._worker, self._folder = name, worker, folder
        self._running: Recording | None = None
        self._lock = threading.RLock()
        worker.on_sample = self._take

    def start(self) -> Future[None]:
        return self._worker.do(self._open)

    def finish(self) -> None:
        """It waits for the disk."""
        with self._lock:
            log, self._running = self._running, None
        if log:
            with suppress(InputError):  # the log's own text then says that it is incomplete
                log.finish(None)
            self.finished[log.path.name] = log

    def describe(self) -> dict[str, Any]:
        log, finished = self._running, list(self.finished.items())[-_MOST_LISTED:]
        return {
            "running": log and {"file": log.path.name, "rows": log.rows},
            "finished": [{"file": name, "summary": str(done)} for name, done in finished],
        }

    def _open(self, axis: Axis) -> None:
        if self._running:
            raise RefusedError("a log of this board is already running; end it first", "BUSY")
        stem, count = f"{self._name}-{datetime.now():%Y%m%d-%H%M%S}", 1
        path = self._folder / f"{stem}.csv"
        while path.exists():
            count += 1
            path = self._folder / f"{stem}-{count}.csv"
        log = Recording(axis, path, self.rate_hz, overwrite=False)
        log.open()
        self._running = log

    def _take(self, sample: Sample) -> None:
        with self._lock:
            try:
                if self._running:
                    self._running.write(sample)
            except InputError:
                self.finish()
