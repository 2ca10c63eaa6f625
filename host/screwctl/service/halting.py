"""A worker's stop or estop, which goes past the port's holder if that program is frozen."""

import threading
from concurrent.futures import Future, wait

from screwctl.errors import LinkError
from screwctl.link.ports import find_port
from screwctl.link.status import Status
from screwctl.sharing.frozen import SILENCE_S, Bypass, Verb, stop_past_holder
from screwctl.sharing.program import program_name


class Halting:
    """The worker's own thread may be waiting for that holder, so another watches each stop."""

    def __init__(self, port: str, program: str | None) -> None:
        self._port, self._program = port, program_name(program)
        self._watched: dict[Verb, Future[Bypass | None]] = {}

    def watch(self, verb: Verb, ordered: Future[Status]) -> Future[Bypass | None]:
        """`ordered` is the stop on its usual way. The result ends once either way has worked."""
        if (earlier := self._watched.get(verb)) and not earlier.done():
            return earlier
        outcome = self._watched[verb] = Future()
        outcome.set_running_or_notify_cancel()  # a caller that gives up does not call a stop off
        threading.Thread(target=self._run, args=(verb, ordered, outcome), daemon=True).start()
        return outcome

    def _run(self, verb: Verb, ordered: Future[Status], outcome: Future[Bypass | None]) -> None:
        bypass = None
        try:
            if not wait([ordered], SILENCE_S).done or isinstance(ordered.exception(), LinkError):
                bypass = stop_past_holder(find_port(self._port).device, verb, self._program)
            if not bypass:
                ordered.result()
        except Exception as error:  # it belongs to the thread that asked
            outcome.set_exception(error)
        else:
            outcome.set_result(bypass)
