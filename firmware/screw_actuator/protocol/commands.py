"""The requests of the wire protocol. Each handler returns the JSON of its `ok` reply.

One that needs a new plan returns that job instead, since this code must make way for the planning.
"""

import json
import sys

from screw_actuator import VERSION
from screw_actuator.axis import orders
from screw_actuator.axis.faults import out_of_memory
from screw_actuator.axis.plan import NM_PER_MM
from screw_actuator.constants import codes
from screw_actuator.decimals import parse_millionths, parse_speed
from screw_actuator.interrupt.words import clock
from screw_actuator.protocol import replies, wire
from screw_actuator.storage import records
from shared_calc.refusal import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from screw_actuator.configuration import Configuration
    from screw_actuator.protocol.lines import Text
    from screw_actuator.protocol.link import Link
    from screw_actuator.protocol.telemetry import Telemetry

    Job = tuple[Callable[[Any], None], object]  # a function, and its argument

_DONE = "{}"


class Commands:
    def __init__(
        self, configuration: "Configuration", link: "Link", telemetry: "Telemetry"
    ) -> None:
        self._configuration, self._telemetry = configuration, telemetry
        self.link = link  # that spoke last
        self._steps: dict[str, str] = {}  # of a program that is being sent
        self._axis = configuration.require_axis
        # word: (handler, usage); brackets mark what may be left out; None is in `routines`
        self._table: dict[bytes, tuple[Callable[..., Text | Job] | None, str]] = {
            b"hello": (self._hello, ""),
            b"help": (self._help, ""),
            b"ping": (lambda: _DONE, ""),
            b"status": (lambda: replies.status(configuration), ""),
            b"limits": (lambda: replies.envelopes(self._axis()), ""),
            b"move": (self._move, "POSITION_MM [SPEED_MM_S]"),
            b"moveby": (self._move_by, "DISTANCE_MM [SPEED_MM_S]"),
            b"jog": (self._jog, "VELOCITY_MM_S"),
            b"home": (self._home, ""),
            b"position": (self._position, "POSITION_MM"),
            b"stop": (self._stop, ""),
            b"estop": (self._estop, ""),
            b"clear": (self._clear, ""),
            b"off": (self._off, "[force]"),
            b"stream": (self._stream, "RATE_HZ [brief] [sensors]"),
            b"link": (self._link, "[TIMEOUT_MS]"),
            b"payload": (self._payload, "MASS_KG"),
            b"wear": (self._wear, "[reset]"),
            b"heap": (self._heap, ""),
            b"config": (self._config, ""),
            b"begin": (self._begin, "[keep]"),
            b"set": (self._set, "KEY JSON_VALUE"),
            b"commit": (self._commit, "[reset]"),
            b"output": (self._output, "NAME on|off [DURATION_MS]"),
            b"program": (self._program, "begin|add|commit|show|run|erase [STEP|FIRST]"),
            b"controls": (self._controls, "[mute]"),
            b"push": (None, "FORCE_N DISTANCE_MM [SPEED_MM_S] [drop=SHARE] [hold=SECONDS]"),
            b"tare": (None, "[reset]"),
            b"gauge": (None, "DISTANCE_MM SPEED_MM_S CURRENT_A|count"),
            b"strain": (None, "CURRENT_A"),
            b"stallrun": (None, "POSITION_MM SPEED_MM_S READING [CURRENT_A]"),
            b"timebrake": (None, ""),
            b"result": (None, ""),
            b"sense": (None, ""),
            b"ticktime": (None, ""),
            b"friction": (None, "[VALUE]"),
        }

    def execute(self, request: bytes) -> "Text | Job":
        words = request.split()
        word = words.pop(0) if words else b""
        if word not in self._table:
            word = word.lower()
            if word not in self._table:
                raise Refusal(
                    "BAD_COMMAND", f"no request is called {word[:20].decode()}; help lists them"
                )
        if word == b"set" or word == b"program":  # whose last argument may hold spaces
            words = request.split(None, 2)[1:]
        handler, usage = self._table[word]
        most = usage.count(" ") + 1 if usage else 0
        if len(words) != most and not most - usage.count("[") <= len(words) < most:
            raise Refusal("BAD_ARGUMENT", f"usage: {word.decode()} {usage}".strip())
        try:
            return handler(*words) if handler else self._measure(word, words)
        except MemoryError:
            axis = self._configuration.axis
            if axis.mover == axis.source:  # it may have begun a move that it cannot report
                axis.stop()
            raise out_of_memory()
        finally:
            if self._configuration.axis.source == self.link.name:
                self.link.session.heard()  # a host that awaits its reply is not silent

    def close(self) -> None:
        """So that its code can be dropped."""
        self._table.clear()

    def _measure(self, word: bytes, words: "list[bytes]") -> str:
        axis = self._axis()
        axis.load_code("screw_actuator.routines.measuring")
        from screw_actuator.routines import measuring

        reply = getattr(measuring, word.decode())(axis, *words)
        return reply if isinstance(reply, str) else self._accepted(reply)

    def _output(self, name: bytes, state: bytes, duration: bytes = b"0") -> str:
        is_on = not _flag(None if state == b"on" else state, b"off", "on or ")
        self._axis().load_code("screw_actuator.routines.pins")
        from screw_actuator.routines.pins import switch_output

        switch_output(self._axis(), name.decode(), is_on, _whole("duration", duration, 1, 3600_000))
        return _DONE

    def _controls(self, word: "bytes | None" = None) -> str:
        self._axis().load_code("screw_actuator.routines.pins")
        from screw_actuator.routines.pins import describe

        return describe(self._axis(), _flag(word, b"mute"))

    def _program(self, action: bytes, argument: bytes = b"") -> str:
        self._axis().load_code("screw_actuator.routines.programs")
        from screw_actuator.routines import programs

        return programs.request(self._axis(), self._steps, action, argument)

    def _hello(self) -> str:
        plan = self._configuration.plan
        return json.dumps(
            {
                "product": "screwctl",
                "version": VERSION,
                "protocol": wire.PROTOCOL,
                "platform": sys.platform,
                "board": plan.board_name if plan else None,
                "configured": plan is not None,
                "link": self.link.name,
            }
        )

    def _help(self) -> str:
        usages = sorted(f"{word.decode()} {row[1]}".strip() for word, row in self._table.items())
        return json.dumps({"requests": usages})

    def _move(self, position: bytes, speed: "bytes | None" = None) -> str:
        position_nm = parse_millionths("position", position)
        return self._accepted(orders.move_to(self._axis(), position_nm, parse_speed(speed)))

    def _move_by(self, distance: bytes, speed: "bytes | None" = None) -> str:
        distance_nm = parse_millionths("distance", distance)
        return self._accepted(orders.move_by(self._axis(), distance_nm, parse_speed(speed)))

    def _jog(self, velocity: bytes) -> str:
        velocity_mm_s = parse_millionths("velocity", velocity) / NM_PER_MM
        if not velocity_mm_s:
            return self._stop()
        return self._accepted(orders.jog(self._axis(), velocity_mm_s))

    def _accepted(self, speed_mm_s: float) -> str:
        return replies.accepted(self._axis(), speed_mm_s)

    def _home(self) -> str:
        self._axis().load_code("screw_actuator.routines.homing")
        from screw_actuator.routines.homing import home

        home(self._axis())
        return _DONE

    def _position(self, position: bytes) -> str:
        orders.set_position(self._axis(), parse_millionths("position", position))
        return _DONE

    def _stop(self) -> str:
        self._configuration.axis.stop()
        return _DONE

    def _estop(self) -> str:
        if self._configuration.plan:
            self._axis().fail(codes.ESTOP)
        return _DONE

    def _clear(self) -> str:
        orders.clear(self._configuration.axis)
        return _DONE

    def _off(self, word: "bytes | None" = None) -> str:
        orders.switch_off(self._axis(), _flag(word, b"force"))
        return _DONE

    def _stream(self, rate: bytes, *words: bytes) -> str:
        rate_hz = _whole("rate", rate, 1, wire.MAX_STREAM_HZ)
        axis = self._axis()
        wants_sensors = b"sensors" in words[-1:]
        is_brief = [_flag(word, b"brief") for word in words[: len(words) - wants_sensors]]
        has_sensors = wants_sensors and axis.plan.has_sensors
        if rate_hz:
            self._telemetry.outbox = self.link.outbox
        if self._telemetry.outbox is self.link.outbox:
            self._telemetry.start(rate_hz, bool(is_brief), has_sensors)
        return replies.stream(axis, has_sensors)

    def _link(self, timeout: "bytes | None" = None) -> str:
        session = self.link.session
        default_ms = session.default_ms
        session.arm(default_ms if timeout is None else _whole("timeout", timeout, 100, 60_000))
        return json.dumps({"timeout_ms": session.armed_ms})

    def _payload(self, mass: bytes) -> "Job":
        self._axis().check_at_rest("change the payload")
        return self._configuration.set_payload, mass.decode()

    def _wear(self, word: "bytes | None" = None) -> str:
        if _flag(word, b"reset"):
            self._axis().check_at_rest("reset the wear totals")
            from screw_actuator.storage import friction

            friction.erase(self._configuration.axis.storage)
            self._configuration.axis.wear.reset(self._axis().words[clock.SECONDS])
        return replies.wear(self._configuration.axis.wear)

    def _heap(self) -> str:
        self.link.session.collections += 1
        free_bytes = self._configuration.axis.hardware.collect_garbage()
        return json.dumps({"free_bytes": free_bytes, "collections": self.link.session.collections})

    def _config(self) -> "Text":
        return replies.settings(self._stored_lines())

    def _stored_lines(self) -> "list[bytes]":
        """Even if the rules refuse these settings, so that they can be mended."""
        lines = records.read_settings(self._configuration.axis.storage)
        if not self._configuration.plan:
            from screw_actuator.planning.texts import to_settings

            try:
                to_settings(records.as_texts(lines))
            except Refusal:
                self._axis()
        return lines

    def _begin(self, word: "bytes | None" = None) -> str:
        configuration = self._configuration
        keeps, configuration.draft = _flag(word, b"keep"), None
        configuration.axis.hardware.collect_often(True)  # the draft must not scatter over the heap
        try:
            draft = records.as_texts(self._stored_lines()) if keeps else {}
        except Refusal:  # then there are none to keep
            draft = {}
        configuration.draft, configuration.keeps, configuration.sets_mass = draft, keeps, False
        return _DONE

    def _set(self, key: bytes, text: bytes) -> str:
        draft = self._require_draft()
        axis = self._configuration.axis
        for module in (
            "shared_calc.schema",
            "shared_calc.validation",
            "screw_actuator.planning.texts",
        ):
            axis.load_code(module, True)
        from screw_actuator.planning.texts import set_in

        set_in(draft, key.decode(), text.decode())
        self._configuration.sets_mass |= key == b"load.mass"
        return _DONE

    def _commit(self, word: "bytes | None" = None) -> "Job":
        resets = _flag(word, b"reset")
        self._require_draft()
        self._configuration.axis.check_at_rest("save settings")
        return self._configuration.commit, resets

    def _require_draft(self) -> "dict[str, str]":
        if self._configuration.draft is None:
            raise Refusal("BAD_COMMAND", "no change is open; send begin or begin keep first")
        return self._configuration.draft


def _whole(name: str, text: bytes, low: int, high: int) -> int:
    if not text.isdigit() or not (int(text) == 0 or low <= int(text) <= high):
        raise Refusal(
            "BAD_ARGUMENT",
            f"{name} must be 0 or a whole number from {low} to {high}, not {text[:20].decode()}",
        )
    return int(text)


def _flag(word: "bytes | None", name: bytes, other: str = "") -> bool:
    if word is not None and word != name:
        raise Refusal(
            "BAD_ARGUMENT",
            f"the only argument allowed is {other}{name.decode()}, not {word[:20].decode()}",
        )
    return word is not None
