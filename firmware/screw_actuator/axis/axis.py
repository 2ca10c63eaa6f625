"""One actuator, as the loop sees it. The tick moves it and halts it, and this gives the orders."""

from screw_actuator.axis.faults import FaultLog
from screw_actuator.axis.limits import limits_of
from screw_actuator.axis.position import Position, nanometres
from screw_actuator.constants import codes, timing
from screw_actuator.constants import layout as at
from screw_actuator.drivers.step_dir import StepDirDriver
from screw_actuator.drivers.tmc2209 import Tmc2209
from screw_actuator.drivers.units import speed_word
from screw_actuator.interrupt import state_machine
from screw_actuator.interrupt.motor_checks import forget_coil_flags
from screw_actuator.interrupt.switches import name_pressed_end
from screw_actuator.interrupt.tmc_uart import forget_driver
from screw_actuator.storage.position import PositionFile
from screw_actuator.storage.wear import Wear

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from screw_actuator.hardware import Channel, Hardware, Sensing
    from shared_calc.design import Design

STATES = ("idle", "moving", "homing", "fault", "no_power")
PHASES = ("parked", "energising", "held", "proving", "releasing", "free", "engaging")
DRIVER_KEYS = (
    "board.driver", "board.enable_pin", "board.uart_tx_pin", "board.uart_rx_pin", "board.uart_node",
    "driver.enable_active",
)  # fmt: skip


class Axis:
    """It lasts for the whole run. Call `adopt` before anything else."""

    design: "Design"
    travel_nm: "list[int]"

    def __init__(self, hardware: "Hardware", channel: "Channel") -> None:
        self.hardware, self.log, self.wear = hardware, FaultLog(channel), Wear(hardware.storage)
        self._channel, self.call, self.words = channel, channel.call, channel.words
        self.position = Position(hardware, channel)
        self.stored = PositionFile(hardware.storage)
        self.routine: Iterator[None] | None = None  # homing, a push or a trial
        self.sensors: Sensing | None = None
        self.jogging = False
        self.speed_limit: str | None = None  # what bounds the running move
        self._pins: object = None
        self._travel_steps = self._releases = 0  # as far as the wear totals have them

    def adopt(self, design: "Design", stamp: str, load_doubt: "str | None") -> None:
        """Put a design into force, at rest. `stamp` tells its stored settings from any others.

        With `load_doubt`, the load may be more than the design says. Moves are then refused.
        """
        drive, wiring = design.complete()
        driver = Tmc2209(design, drive.scale) if drive.scale else StepDirDriver(design)
        hold_a = drive.top_current_a if load_doubt else drive.hold_current_a
        limits = limits_of(design, driver, hold_a)
        is_first = self._pins is None
        is_new_driver = is_first or design.settings.differs(self.design.settings, DRIVER_KEYS)
        if is_new_driver and not is_first:
            self.call(state_machine.switch_off, 0)
        pins = (wiring.owners, wiring.input_pins, wiring.input_levels, wiring.brake_level)
        rewires = is_new_driver or pins != self._pins
        if rewires:
            self._channel.stop()
            self._channel.connect(wiring)
        if is_new_driver or limits[at.CHIP_VERSION] != self.words[at.CHIP_VERSION]:
            self.call(forget_driver, drive.is_tmc)
        if limits[at.SIGN] != self.words[at.SIGN]:
            self.call(name_pressed_end, codes.BOTH_LIMITS)
        if self.sensors:
            self.sensors.fill(design, limits)
        self.position.adopt(design, limits, (self.sensors or state_machine).adopt)
        self.design, self.drive, self.driver = design, drive, driver
        self._pins, self._stamp, self.load_doubt = pins, stamp, load_doubt
        self.travel_nm = [nanometres(end_mm) for end_mm in design.settings["motion.travel"]]
        self._remembers = design.remembers_position()
        place = self.stored.load(stamp) if is_first else None
        if place and self._remembers:
            self.position.recall(place)
        if rewires:
            self.words[at.COIL_FLAGS] = 3 * drive.is_tmc  # a driver may still show old ones
            forget_coil_flags(self.words)
            self._channel.start()
        self.tend()

    def restore_limits(self) -> None:
        """Undo what a routine or a grip has changed in them. Only at rest."""
        self.adopt(self.design, self._stamp, self.load_doubt)

    def state(self) -> str:
        return STATES[self.words[at.SUMMARY] >> codes.STATE_BIT & 7]

    def brake(self, summary: int) -> str:
        if not self.words[at.HAS_BRAKE]:
            return "none"
        return "released" if summary >> codes.BRAKE_BIT & 1 else "engaged"

    def current_a(self, summary: int) -> float:
        is_on = summary >> codes.MOTOR_BIT & 1
        return self.driver.current_a(summary >> codes.CODE_BIT & 31) if is_on else 0

    def at_rest(self) -> bool:
        s = self.words
        return not (s[at.ACTIVE] or s[at.HOMING] or self.routine) and s[at.PHASE] <= codes.HELD

    def motor_alone_holds(self) -> bool:
        return bool(self.words[at.ALONE] and self.words[at.MOTOR_ON])

    def start(
        self, nut_steps: int, speed_mm_s: float, homing: bool, touch: int = 0, code: int = -1
    ) -> bool:
        """Begin or re-aim a move that has passed its checks. False if a fault came first."""
        s = self.words
        way = nut_steps - s[at.NUT]
        if way:
            self.stored.forget()
            self.hardware.note_motion()
            s[at.SUPPORTED] = 0
        s[at.ORDER_TARGET], s[at.ORDER_SPEED] = nut_steps, speed_word(self.drive, speed_mm_s)
        s[at.ORDER_TOUCH], s[at.ORDER_CODE] = touch, code
        if not self.call(state_machine.order, homing):
            return False
        if way:
            self.wear.note_direction(way)
            self._set_stall_limit(way, speed_mm_s)
        return True

    def start_homing(self, homing: "Iterator[None]") -> None:
        self.stored.forget()
        self.routine = homing
        self.position.distrust("homing did not finish")
        self.call(state_machine.begin_homing, 0)
        self.tend()

    def stop(self) -> None:
        self.call(state_machine.stop, 0)

    def fail(self, code: int) -> None:
        self.call(state_machine.fail, code)

    def tend(self) -> None:
        """Call whenever the tick's summary has changed, and at each pass of a routine."""
        s = self.words
        if self.routine:
            self._advance(self.routine)
        if self.sensors:
            self.sensors.tend()
        if self.motor_alone_holds():
            self.hardware.note_motion()  # a reset would let the load go
        if s[at.ACTIVE]:
            return
        self.jogging, self.speed_limit = False, None
        self.count_wear()
        if not self._remembers or s[at.ALONE] or s[at.WATCH_TICKS] or self.position.doubt():
            self.stored.discard()
        elif not self.stored.is_written and self.at_rest():
            self.stored.save(self._stamp, self.position.place())

    def count_wear(self) -> None:
        s = self.words
        steps = (s[at.TRAVEL] - self._travel_steps) & timing.WRAP_MASK
        releases = (s[at.RELEASES] - self._releases) & timing.WRAP_MASK
        if steps or releases:
            self._travel_steps = (self._travel_steps + steps) & timing.WRAP_MASK
            self._releases = (self._releases + releases) & timing.WRAP_MASK
            self.wear.add(self.position.to_nm(steps), releases, s[at.SECONDS])

    def _advance(self, routine: "Iterator[None]") -> None:
        self.routine = None  # to the routine itself, the axis can be at rest
        try:
            next(routine)
        except StopIteration:
            return
        self.routine = routine

    def _set_stall_limit(self, way: int, speed_mm_s: float) -> None:
        s, settings, drive = self.words, self.design.settings, self.drive
        s[at.CRUISE_SPEED] = 0
        if settings["stall.speeds"]:
            from shared_calc.sensors import stall_reading

            speed_mm_s = min(speed_mm_s, drive.envelope(way).max_speed_mm_s)
            reading = stall_reading(settings, way, 60 * speed_mm_s / drive.mm_per_motor_rev)
            if reading is not None:
                s[at.CRUISE_READING] = reading or -1
                s[at.CRUISE_SPEED] = speed_word(drive, speed_mm_s) * (1 if way > 0 else -1)
