"""Keeps two programs on this computer from publishing under the same topics."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from screwctl.errors import InputError
from screwctl.mqtt.broker import Broker
from screwctl.sharing.lock import PortLock
from screwctl.sharing.program import program_name


@contextmanager
def claimed(broker: Broker, board_name: str) -> Iterator[None]:
    """Two would each obey every command, and would push each other off the broker."""
    topic, lock = f"{broker.prefix}/{board_name}", None
    with suppress(OSError):  # with no folder for locks, nothing is shared
        lock = PortLock(f"mqtt://{broker}/{topic}")
        if not lock.acquire():
            raise InputError(
                f"--mqtt: {lock.record.get('holder', 'another program')} already publishes {topic} "
                "on this broker; end that program, or pick other topics, as with mqtt://HOST/bench"
            )
        lock.write(holder=program_name())
    try:
        yield
    finally:
        if lock:
            lock.release()
