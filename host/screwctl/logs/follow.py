"""Keeps listening to a board for a time, through unplugs. It never starts a move."""

import time
from collections.abc import Callable
from contextlib import suppress

from screwctl.api.axis import Axis
from screwctl.errors import LinkError, ScrewctlError

RETRY_S = 0.25


def follow(axis: Axis, duration_s: float, tell: Callable[[str], None]) -> None:
    """Raises LinkError only if the board is still away when the time is up."""
    end_s = axis.now_s() + duration_s
    while (left_s := end_s - axis.now_s()) > 1e-6:
        try:
            axis.sleep(left_s)
        except LinkError as error:
            tell(f"{error}. Waiting for the board to come back.")
            while not try_reconnect(axis):
                if axis.now_s() >= end_s:
                    raise
                time.sleep(RETRY_S)
            tell(f"Reconnected to {axis.transport.name}.")


def try_reconnect(axis: Axis) -> bool:
    with suppress(ScrewctlError):
        axis.reconnect()
        return True
    return False
