"""A Modbus RTU server, as in the Modbus Application Protocol V1.1b3. See docs/modbus.md.

A PLC may write the same values in every cycle, so only a change is an order.
"""

import struct

from screw_actuator.axis import orders
from screw_actuator.constants import codes, line, timing
from screw_actuator.controls import source
from screw_actuator.interrupt.frames import crc_of
from screw_actuator.interrupt.words import clock, machine, queue
from screw_actuator.protocol.uart import Uart
from shared_calc.refusal import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from screw_actuator.axis.axis import Axis
    from screw_actuator.protocol.commands import Commands, Job
    from shared_calc.controls import Controls

_NAME = "modbus"
_MAP_VERSION = 1
_REGISTERS = 24
_STATUS, _ORDERS = ">HHHHiiiHHiHH", ">HHiii"  # the two parts of the map
_CYCLE_TICKS = 2000  # a command that comes again sooner is taken for a PLC's cycle
_WHOLE = 10_000  # the travel, in register 11 or 17
_NO_FUNCTION, _NO_ADDRESS, _MALFORMED, _FAILED, _BUSY = 1, 2, 3, 4, 6
_CLEAR, _HOME, _RUN, _AGAIN = 3, 4, 5, 6
_REFUSALS = (
    "", "BUSY", "FAULT", "NO_POWER", "UNTRUSTED", "TRAVEL", "TOO_FAST", "LIMIT", "OVERLOAD",
    "LOAD_CELL", "PAYLOAD", "NO_HOMING", "NO_PROGRAM", "BAD_ARGUMENT", "NOT_FRESH",
)  # fmt: skip
_OTHER_REFUSAL = 99


class Modbus:
    def __init__(
        self, axis: "Axis", controls: "Controls", commands: "Commands", kept: "dict[str, int]"
    ) -> None:
        """`kept` outlasts this code. It holds what was last written, and the last refusal."""
        assert axis.channel.controls
        self._axis, self._commands, self._kept = axis, commands, kept
        self._uart = Uart(axis.words, axis.channel.controls.buffer)
        self._timeout_ticks, self._heard_ticks = controls.timeout_ms, axis.words[clock.TICKS]
        kept["at"] = self._heard_ticks  # the time in which the board planned is no pause
        # What takes longer than a reply may, and so comes after it.
        self._slow_order: Callable[[Axis], None] | None = None
        self._job: Job | None = None

    def tend(self) -> "Job | None":
        axis, found = self._axis, self._uart.next_frame()
        if not found:
            if self._timeout_ticks and axis.mover == _NAME and axis.is_in_use():
                self._watch_bus()
            return None
        frame, self._heard_ticks = found[0], axis.words[clock.TICKS]
        if source.ticks_since(axis, self._kept["at"]) > _CYCLE_TICKS:
            self._kept["command"] = 0
        if frame[0] or frame[1] in (6, 16):
            reply = self._answer(*found)
            if isinstance(reply, int):
                reply = bytes((frame[0], frame[1] | 0x80, reply))
            if frame[0] and self._uart.is_quiet():
                crc = crc_of(line.CRC_START, reply, 0, len(reply))  # type: ignore[arg-type]
                reply += struct.pack("<H", crc)
                self._uart.send(reply, 0, len(reply))
        order, job, self._slow_order, self._job = self._slow_order, self._job, None, None
        if order:
            self._note(source.attempt(axis, _NAME, order))
        return job

    def note_refusal(self, refusal: Refusal) -> None:
        """Of a payload."""
        self._axis.notes[_NAME] = "the last payload from modbus was refused: " + refusal.message
        self._note(refusal.code)
        self._kept["bad_payload"] = self._kept["payload"]

    def _watch_bus(self) -> None:
        if source.ticks_since(self._axis, self._heard_ticks) > self._timeout_ticks:
            self._axis.fail(codes.LINK_LOST)

    def _answer(self, frame: bytearray, length: int) -> "bytes | int":
        """The reply without its CRC, or an exception code."""
        function, (first, count) = frame[1], struct.unpack_from(">HH", frame, 2)
        if function in (3, 4):
            if length != 8 or not 1 <= count <= 125:
                return _MALFORMED
            if first + count > _REGISTERS:
                return _NO_ADDRESS
            registers = self._status() + self._orders(self._payload_g())
            asked = memoryview(registers)[2 * first : 2 * (first + count)]
            return bytes((frame[0], function, 2 * count)) + asked
        if function == 6:
            count, start, is_sound = 1, 4, length == 8
        elif function == 16:
            start, is_sound = 7, 1 <= count <= 123 and frame[6] == 2 * count == length - 9
        else:
            return _NO_FUNCTION
        if not is_sound:
            return _MALFORMED
        end = first + count
        splits_a_value = (first > 18 and first & 1) or (end > 18 and end & 1)
        if first < line.COMMAND_REGISTER or end > _REGISTERS or splits_a_value:
            return _NO_ADDRESS
        values = bytearray(self._orders(0))
        values[2 * first - 32 : 2 * end - 32] = frame[start : start + 2 * count]
        code = source.attempt(self._axis, _NAME, self._write, first, end, values)
        if code:
            self._note(code)
            return _BUSY if code == "BUSY" else _FAILED
        return bytes(frame[:6])

    def _note(self, code: str) -> None:
        self._kept["refusal"] = _REFUSALS.index(code) if code in _REFUSALS else _OTHER_REFUSAL

    def _status(self) -> bytes:
        axis, s, plan = self._axis, self._axis.words, self._axis.plan
        summary, position_nm, speed = s[machine.SUMMARY], axis.position.nm(), s[queue.SPEED]
        is_released, is_on = summary >> codes.BRAKE_BIT & 1, summary >> codes.MOTOR_BIT & 1
        flags = axis.position.is_trusted() | axis.at_rest() << 1 | is_released << 2 | is_on << 3
        drive, torque_nm = plan.drive, 0.0
        if speed:  # along the motion, as in a sample
            acceleration_mm_s2 = s[queue.ACCELERATION] / plan.words_per_mm_s / timing.SLICE_S
            speeding_nm = drive.inertia_torque_nm(acceleration_mm_s2)
            torque_nm = drive.envelope(speed).steady_torque_nm + (
                speeding_nm if speed > 0 else -speeding_nm
            )
        elif is_on and axis.brake(summary) != "engaged":
            torque_nm = -drive.back_drive_nm
        low_nm, high_nm = plan.travel_nm
        part = round((position_nm - low_nm) / (high_nm - low_nm) * _WHOLE)
        force_n = axis.sensors.force_n() if axis.sensors else None
        return struct.pack(
            _STATUS,
            summary >> codes.STATE_BIT & 7,
            flags,
            summary >> codes.FAULT_BIT,
            self._kept.get("refusal", 0),
            (position_nm + 500) // 1000,
            round(1000 * speed / plan.words_per_mm_s),
            round(1e6 * torque_nm),
            round(1000 * axis.current_a(summary)),
            max(0, min(_WHOLE, part)),
            round(1000 * max(-2e6, min(2e6, force_n or 0))),
            _MAP_VERSION,
            0,
        )

    def _payload_g(self) -> int:
        plan = self._axis.plan
        return 0 if plan.load_doubt else round(1000 * plan.mass_kg)

    def _orders(self, payload_g: int) -> bytes:
        get = self._kept.get
        return struct.pack(_ORDERS, 0, get("part", 0), get("speed", 0), get("target", 0), payload_g)

    def _write(self, axis: "Axis", first: int, end: int, values: bytearray) -> None:
        """A target counts as written even if it is refused, so writing it again starts nothing."""
        command, part, speed, target, payload_g = struct.unpack(_ORDERS, values)
        kept, is_aimed, is_first = self._kept, False, False
        kept["speed"], has_both = speed, first <= 17 and end > 20
        for register, key, value in ((17, "part", part), (20, "target", target)):
            if first <= register < end and value != kept.get(key):
                if value or not (is_aimed or (has_both and key not in kept)):  # else it only fills
                    kept["aim"], is_aimed, is_first = register, True, key not in kept
                kept[key] = value
        if is_first and self._doubts_the_first():
            is_aimed = False
            self._note("NOT_FRESH")
        is_stale = first == line.COMMAND_REGISTER and self._is_stale(command)
        if is_stale and not (is_aimed and command == _AGAIN):
            self._note("NOT_FRESH")
        elif command == line.STOP:
            axis.stop()
        elif command == line.ESTOP:
            axis.fail(codes.ESTOP)
        elif command == _CLEAR:
            self._slow_order = orders.clear
        elif payload_g and payload_g != self._payload_g():
            self._change_payload(payload_g, bool(command or is_aimed))
        elif command in (_HOME, _RUN):
            orders.check_can_move(axis)
            self._slow_order = source.home if command == _HOME else source.run_program
        elif command == _AGAIN or (is_aimed and not command):
            self._go(axis)
        elif command:
            raise Refusal("BAD_ARGUMENT", f"there is no command {command}; use 1 to 6")

    def _doubts_the_first(self) -> bool:
        """It may be from a cycle that began before the board did."""
        return self._axis.plan.is_hazardous or self._axis.hardware.reset_cause != "power_on"

    def _is_stale(self, command: int) -> bool:
        """A start or a clear that has been written over and over since before a stop or a fault.

        Once a start has been repeated, a stop or a clear in between does not make it fresh.
        """
        axis, kept = self._axis, self._kept
        last, kept["command"], kept["at"] = kept.get("command"), command, self._heard_ticks
        if last == 0:
            kept["repeated"] = 0
        if command <= _CLEAR:
            if command != last:
                kept["clear"] = axis.interruptions()
            return command == _CLEAR and kept["clear"] != axis.interruptions()
        if command in (last, kept.get("repeated", command * self._doubts_the_first())):
            kept["repeated"] = command
        else:
            kept["start"] = source.era(axis)
        return command <= _AGAIN and kept.get("start") != source.era(axis)

    def _change_payload(self, payload_g: int, has_order: bool) -> None:
        """A mass that the axis cannot take is refused at each write, and so holds up the move."""
        if payload_g < 0 or payload_g == self._kept.get("bad_payload"):
            raise Refusal("PAYLOAD", f"the axis cannot take {payload_g} g; write another payload")
        job = self._commands.execute(b"payload %d.%03d" % divmod(payload_g, 1000))
        assert isinstance(job, tuple)
        self._job, kept = job, self._kept
        kept["payload"], kept["bad_payload"], kept["refusal"] = payload_g, 0, 0
        if has_order:
            raise Refusal("BUSY", "the payload is being changed; give the command after that")

    def _go(self, axis: "Axis") -> None:
        kept, (low_nm, high_nm) = self._kept, axis.plan.travel_nm
        if not ("aim" in kept or "target" in kept) or kept["speed"] < 0:
            raise Refusal("BAD_ARGUMENT", "write a target first, and a speed of 0 or more")
        if kept.get("aim") == 17:
            position_nm = low_nm + (high_nm - low_nm) * kept["part"] // _WHOLE
        else:
            position_nm = 1000 * kept["target"]
        orders.move_to(axis, position_nm, kept["speed"] / 1000 or None)
        kept["refusal"] = 0
