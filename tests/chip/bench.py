"""An actuator on the emulated chip: the image booted, its pins watched and a TMC2209 attached."""

import json
import tempfile
from bisect import bisect
from functools import cache
from itertools import accumulate
from pathlib import Path

from screw_actuator.storage.records import SETTINGS_FILE
from screwctl.deploy import bundle, image
from screwctl.sim.drivers import Tmc2209
from screwctl.stored import settings_file, settings_texts
from tests.chip.emulator import NEWER, Chip, micropython_image
from tests.support import ROOT, design

firmware_files = cache(bundle.firmware_files)

BALLAST_BYTES = 12_000  # MicroPython 1.29 has about 10 kB less heap than 1.28
ESTOP_PIN, MIN_PIN, MAX_PIN = 26, 25, 27
SWITCHES = {"estop_pin": ESTOP_PIN, "min_pin": MIN_PIN, "max_pin": MAX_PIN}

# A light level stage on 2.5 mm of travel a turn, so that 1 MHz is within its motor's reach.
STAGE = {
    "screw": {"form": "square", "major_diameter": "10 mm", "lead": "2.56 mm", "length": "150 mm"},
    "load": {"mass": "0.2 kg", "incline": "0 deg"},
    "motor": {
        "model": "LDO-42STH48-2504AC",
        "supply": "28 V",
        "microsteps": 256,
        "safety_factor": 1.2,
    },
    "brake": {"policy": "motor"},
    "motion": {
        "travel": ["-100 mm", "100 mm"],
        "max_speed": "50 mm/s",
        "acceleration": "2500 mm/s^2",
    },
}

# Takes the place of main.py, and adds requests that look inside the loop or make it misbehave.
PROBED_MAIN = (
    (ROOT / "firmware/main.py")
    .read_bytes()
    .replace(
        b"run(Rp2040())",
        b"""
def probe():
    from screw_actuator.controller import Controller
    execute, hoard = Controller._execute, []
    def probed(self, request):
        if request[0] != 63:
            return execute(self, request)
        import time
        start_ms = time.ticks_ms()
        while request == b"?hang":  # busy until the axis has stopped; sleep is quicker to emulate
            if time.ticks_diff(time.ticks_ms(), start_ms) > 400:
                time.sleep_ms(100)
        while request == b"?hoard":
            hoard.append(bytearray(20000))
        if request == b"?collect":
            gc.collect()
            return "0"
        if request == b"?large":
            bytearray(8000)
        if request == b"?break":
            import rp2
            rp2.StateMachine(3).irq(lambda _: 1 // 0, hard=True)
        return "%d" % gc.mem_alloc()
    Controller._execute = probed
probe()
run(Rp2040())""",
    )
)


@cache
def booted(version, ballast_bytes=0):
    """The example lift with all its switches. Use it only in a fork."""
    bench = boot(design(switches=SWITCHES), {"main.py": PROBED_MAIN}, version, ballast_bytes)
    bench.ok("hello")
    bench.run(0.03)
    for edges in (bench.step, bench.brake):
        assert not edges
    return bench


def boot(machine, files=None, version=NEWER, ballast_bytes=BALLAST_BYTES):
    """`files` are added to the board's filesystem, or replace the usual ones."""
    files = firmware_files() | {SETTINGS_FILE: settings_file(machine.settings)} | (files or {})
    if ballast_bytes:
        files["boot.py"] += b"_ballast = bytearray(%d)\n" % ballast_bytes
    with tempfile.TemporaryDirectory() as folder:
        uf2 = Path(folder, "image.uf2")
        uf2.write_bytes(image.join(micropython_image(version), files))
        bench = Bench(uf2, machine)
    bench.version = version
    return bench


class Bench(Chip):
    def __init__(self, uf2, machine):
        super().__init__(uf2)
        wiring, settings = machine.wiring, machine.settings
        self.step, self.dir = self.watch(wiring.step_pin), self.watch(wiring.dir_pin)
        self.enable = self.watch(wiring.enable_pin)
        self.brake = self.watch(wiring.brake_pin) if wiring.brake_pin is not None else []
        for gpio in (wiring.estop_pin, wiring.min_pin, wiring.max_pin):
            if gpio is not None:
                self.drive(gpio, False)
        if wiring.uart:
            self.tmc = Tmc2209(settings["board.uart_node"], settings["board.sense_resistor"])
            self.tmc.stallguard = 300  # a motor that runs freely
            self._attach(self.mcu.uart[wiring.uart[0]])
            self._feed_driver(wiring)
        self.design, self.lines = machine, []

    def _attach(self, uart):
        """Bytes come back at the speed of the wire: the echo, then any reply."""
        frame, wire_free_s = bytearray(), 0.0

        def put(byte):
            nonlocal wire_free_s
            wire_free_s = max(wire_free_s, self.now) + 10 / uart.baud_rate
            self.after(wire_free_s - self.now, lambda: uart.feed_byte(byte))

        def on_byte(byte):
            put(byte)
            frame.append(byte)
            if len(frame) >= 4 and len(frame) == (8 if frame[2] & 0x80 else 4):
                self.tmc.rest_s = self.now - self._pulse_s
                self.tmc.baud = uart.baud_rate
                self.tmc.write(bytes(frame))
                for answer in self.tmc.read()[len(frame) :]:
                    put(answer)
                frame.clear()

        uart.on_byte = on_byte

    def _feed_driver(self, wiring):
        step, direction, enable = (
            self.mcu.gpio[gpio] for gpio in (wiring.step_pin, wiring.dir_pin, wiring.enable_pin)
        )
        self._pulse_s = 0.0

        def on_step(state, _before):
            if int(state) == 1:
                self._pulse_s = self.now
                self.tmc.step(1 if int(direction.value) == 1 else -1)

        step.add_listener(on_step)
        self.enable_level = 0
        enable.add_listener(lambda state, _: self.tmc.set_enabled(int(state) == self.enable_level))

    def wait_for_line(self, *starts, timeout_s=3):
        """The next line that starts so. Every line that came is also kept in `lines`."""
        found = []

        def arrived():
            while not found and b"\n" in self.received:
                line = self.received[: self.received.index(b"\n") + 1]
                del self.received[: len(line)]
                self.lines.append(line.decode(errors="replace").strip())
                if self.lines[-1].startswith(starts):
                    found.append(self.lines[-1])
            return found

        assert arrived() or self.run(timeout_s, arrived), (self.lines[-20:], bytes(self.received))
        return found[0]

    def ask(self, request):
        assert self.connected or self.run(5, lambda: self.connected)
        self.send(request.encode() + b"\r")
        return self.wait_for_line("ok ", "err ", timeout_s=15)

    def ok(self, request):
        reply = self.ask(request)
        assert reply.startswith("ok "), (request, reply)
        return json.loads(reply[3:])

    def configure(self, machine):
        """Everything but the commit."""
        self.ok("begin")
        for key, text in settings_texts(machine.settings).items():
            self.ok(f"set {key} {text}")

    def change(self, **changes):
        """Commit the example lift with these changes, which is much quicker than another boot."""
        wanted = design(**{"switches": SWITCHES} | changes)
        old, new = settings_texts(self.design.settings), settings_texts(wanted.settings)
        self.ok("begin keep")
        for key in sorted(old.keys() | new.keys()):
            if old.get(key) != new.get(key):
                self.ok(f"set {key} {new.get(key, 'null')}")
        self.ok("commit")
        self.design = wanted
        self.run(0.03)

    def restart(self):
        self.send(b"\x03")
        assert self.run(0.5, lambda: b">>> " in self.received)
        self.send(b"\x04")
        self.wait_for_line("MPY: soft reboot")

    def spare_stack_bytes(self):
        """That have never been written. The stack is the last 8 kB of the RAM."""
        stack = bytes(self.mcu.sram[-8192:])
        return len(stack) - len(stack.lstrip(b"\0"))

    def pulses(self):
        return [time_s for time_s, high in self.step if high]

    def start(self, request):
        """Start a move, and once the brake lets go, forget the pulses so far."""
        self.ok(request)
        assert self.run(1, lambda: self.brake and self.brake[-1][1]), self.lines[-5:]
        self.step.clear()

    def path_steps(self):
        """The shaft's position after each pulse, from the STEP and DIR pins."""
        turns_s = [time_s for time_s, _ in self.dir]  # DIR starts low, and high is positive
        return list(accumulate(1 if bisect(turns_s, t) % 2 else -1 for t in self.pulses()))

    def run_to_pulse(self, count):
        assert self.run(2, lambda: len(self.step) >= 2 * count), bytes(self.received)


def last(edges, high):
    return max(time_s for time_s, level in edges if level == high)
