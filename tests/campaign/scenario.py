"""One seeded run: a machine, a script of commands, and mishaps at random instants."""

import heapq
import random

from screwctl.sim import drivers
from tests.campaign import rules
from tests.campaign.hardships import Hardships
from tests.campaign.machines import random_rig
from tests.campaign.owner import Owner
from tests.support import trace_loop


class Scenario(Owner):
    def __init__(self, seed, encoder_share=0.5, is_hard=True, equip=None):
        rng, other_rng = random.Random(seed), random.Random(f"hardships {seed}")
        needs_cell = is_hard and other_rng.random() < 0.1
        super().__init__(random_rig(rng, encoder_share, needs_cell, equip), rng)
        self.seed, self.is_hard, self.hardships = seed, is_hard, Hardships(self, other_rng)

    def run(self):
        if self.is_hard:
            self.hardships.vary_the_parts()
        try:
            self._begin()
            self._write_script()
            while self.agenda:
                at_s, _, action = heapq.heappop(self.agenda)
                self.rig.run(max(at_s - self.rig.time_s, 0.001))
                self._do(action)
            self.hardships.mend()
            self._do(self.put_right_and_move)
        except AssertionError as failure:
            story = "; ".join(self.story)
            raise rules.Violation(f"seed {self.seed}: {failure} {story}") from failure
        self.rig.read_lines()
        return self

    def _do(self, action):
        self.story.append(f"{self.rig.time_s:.3f} {action.__name__}")
        action()

    def _begin(self):
        method = self.settings["homing.method"]
        if method != "none":
            homes = method != "remember" and self.rng.random() < 0.5
            self._do(self.home if homes else self.set_position)
        self._do(self.move)
        self.rig.run(self.rng.uniform(0, 0.9))

    def _write_script(self):
        rng, time_s = self.rng, 0.0
        commands = [self.move] * 6 + [self.move_by, self.jog, self.stop, self.stop, self.recover]
        commands += [self.change_payload, self.commit, self.pause]
        for _ in range(7):
            time_s += rng.choice([rng.uniform(0, 0.03), rng.uniform(0, 0.2), rng.uniform(0.1, 0.5)])
            self.after(time_s, rng.choice(commands))
        for _ in range(rng.choice([0, 1, 1, 2, 3])):
            self.after(rng.uniform(0, time_s), self.strike)
        if self.is_hard:
            self.hardships.plan(time_s)

    def pause(self):
        """Long enough for the position to be judged."""
        self.rig.run(
            1, until=lambda: self.falls.still_ms > 60 and self.rig.controller.axis.at_rest()
        )

    def strike(self):
        """A mishap, at times a repeated one. More often than not it waits for the axis to move."""
        rig, rng = self.rig, self.rng
        if rng.random() < 0.7:
            self.move()
            rig.run(0.5, until=lambda: rig.mechanics.speed_rad_s and rig.board.steps.running())
        mishap, delay_s = rng.choice(self.mishaps()), rng.uniform(0, 0.12)
        if self.is_hard:
            self.hardships.follow_up(delay_s)
        for _ in range(rng.choice([1, 1, 1, 2, 3])):
            self.after(delay_s, mishap)
            delay_s += rng.uniform(0.005, 0.3)
        self.after(delay_s + rng.uniform(0, 0.3), self.recover)

    def mishaps(self):
        mishaps = [
            self.press_estop, self.bounce, self.type_estop, self.spike, self.hang, self.slow_loop,
            self.crash, self.soft_reset, self.lose_host, self.noise, self.interrupt,
            self.cut_power, self.cut_power, self.jam, self.jam, self.jam,
        ]  # fmt: skip
        if self.rig.wiring.min_pin:
            mishaps.append(self.cut_limit_wire)
        if self.rig.wiring.alarm_pin:
            mishaps += [self.raise_alarm, self.raise_alarm, self.raise_alarm, self.drop_supply]
        if self.rig.wiring.uart:  # a plain driver reports none of these
            mishaps += [
                self.drop_supply, self.drop_supply, self.overheat, self.short, self.undervoltage,
                self.cut_uart, self.garble, self.lose_writes, self.open_coil, self.open_coil,
                self.reset_during_clear,
            ]  # fmt: skip
        if self.rig.wiring.encoder_pin is not None:
            mishaps.append(self.unplug_encoder)
        if self.rig.wiring.encoder_pin is not None and self.referee.has_brake:
            mishaps += [self.overload] * 3
            if not self.rig.wiring.uart:
                mishaps += [self.open_coil] * 3 + [self.kill_driver] * 3
        if self.rig.wiring.cell_pins:
            mishaps += [self.strain_cell] * 8 + [self.unplug_cell] * 4
        return mishaps

    def for_a_while(self, thing, name, value, shortest_s=0.002):
        setattr(thing, name, value)

        def mended():
            setattr(thing, name, type(value)())

        self.after(self.rng.uniform(shortest_s, 0.5), mended)

    def press_estop(self):
        self.for_a_while(self.rig, "estop_pressed", True)

    def bounce(self):
        rig = self.rig
        gpio = self.rng.choice([pin for pin in rig.wiring.input_pins if pin is not None])
        for _ in range(self.rng.randrange(2, 9)):
            rig.spike(gpio, self.rng.uniform(0.0002, 0.003))
            if gpio == rig.wiring.alarm_pin:
                self.falls.false_alarm_s = rig.time_s
            rig.run(self.rng.uniform(0.002, 0.005))

    def spike(self):
        gpio = self.rng.choice([pin for pin in self.rig.wiring.input_pins if pin is not None])
        self.rig.spike(gpio, 20e-6)

    def type_estop(self):
        if self.ask("estop"):
            self.referee.latched_from_s = self.rig.time_s

    def cut_limit_wire(self):
        wiring = self.rig.wiring
        self.rig.forced_switches[self.rng.choice([wiring.min_pin, wiring.max_pin])] = True

    def hang(self):
        self.rig.hung, self.referee.latched_from_s = True, None

    def slow_loop(self):
        if self.is_answering():
            self.rig.hung = True
            self.rig.run(self.rng.uniform(0.02, 0.6))
            self.rig.hung = False

    def crash(self):
        if self.is_answering():
            self.rig.crash()

    def interrupt(self):
        self.rig.send(b"\x03")

    def soft_reset(self):
        """Ctrl-C, and then Ctrl-D at the prompt. The pins stay as they are."""
        rig = self.rig
        if self.is_answering():
            self.interrupt()
            assert rig.run(2, until=lambda: not rig.controller.running)
            self.referee.latched_from_s = None
            rig._boot()

    def lose_host(self):
        self.type("link 100")

    def noise(self):
        self.rig.send(self.rng.randbytes(200).replace(b"\x03", b"") + b"\n")

    def jam(self):
        """Something gets in the way, just ahead."""
        rig, way = self.rig, self.rig.mechanics.speed_rad_s > 0
        if self.falls.is_jammed or not rig.mechanics.speed_rad_s:
            return
        stops_m = list(rig.truth.stops_m)
        stops_m[way] = rig.position_mm / 1000 + (0.05 if way else -0.05) * rig.truth.m_per_motor_rev
        rig.truth.stops_m, self.falls.is_jammed = tuple(stops_m), True
        self.after(self.rng.uniform(0.3, 0.6), self.remove_jam)

    def open_coil(self):
        self.rig.driver.open_coils |= self.rng.choice([1, 2, 3])

    def unplug_encoder(self):
        if not (self.falls.is_let_go or self.falls.is_jammed or self.rig.driver.open_coils):
            self.rig.encoder.is_plugged = False

    def overload(self):
        """The guides bind, harder than the motor can push."""
        rig = self.rig
        if rig.encoder.is_plugged:
            most_nm = rig.truth.torque_nm_per_a * self.falls.motor.limit_a
            rig.truth.motor_drag_nm = most_nm * self.rng.uniform(1, 3)
            rig.mechanics.load_changed()
            self.falls.is_let_go = True
            self.after(self.rng.uniform(0.1, 0.5), self.end_overload)

    def kill_driver(self):
        """Its own supply fails, and nothing reports that."""
        if self.rig.encoder.is_plugged:
            self.rig.truth.brake_on_motor_supply, self.falls.is_let_go = False, True
            self.rig.driver.set_power(False)
            self.falls.has_reset_unseen = True
            self.after(self.rng.uniform(0.05, 0.5), self.end_overload)

    def strain_cell(self):
        self.for_a_while(self.rig.truth, "cell_extra_n", self.rng.choice([-600.0, 600.0, 3000.0]))

    def unplug_cell(self):
        def plug_in():
            self.rig.cell.is_plugged = True

        self.rig.cell.is_plugged = False
        self.after(self.rng.uniform(0.01, 0.5), plug_in)

    def drop_supply(self):
        def supply_returns():
            self.rig.driver.set_power(True)

        self.rig.driver.set_power(False)
        self.after(self.rng.choice([0.001, 0.004, self.rng.uniform(0, 0.3)]), supply_returns)

    def raise_alarm(self):
        self.for_a_while(self.rig.driver, "alarm", True, shortest_s=0.05)

    def overheat(self):
        self.for_a_while(self.rig.driver, "status", drivers.OVERHEAT, shortest_s=0.05)

    def short(self):
        self.for_a_while(self.rig.driver, "status", 4 << self.rng.randrange(4), shortest_s=0.05)

    def undervoltage(self):
        self.for_a_while(self.rig.driver, "undervoltage", True, shortest_s=0.05)

    def cut_uart(self):
        self.for_a_while(self.rig.driver, "wire_cut", True)

    def garble(self):
        self.rig.driver.replies_to_garble = self.rng.choice([1, 2, 3, 40])

    def lose_writes(self):
        self.rig.driver.writes_to_lose = self.rng.choice([1, 2, 5])

    def reset_during_clear(self):
        """The driver resets, and ticks come, between two statements of `clear`."""
        rig, driver = self.rig, self.rig.driver
        self.type_estop()
        rig.run(0.4, until=lambda: rig.controller.axis.at_rest())
        countdown = [self.rng.choice([self.rng.randrange(1, 12), self.rng.randrange(8, 22)])]
        files = set()

        def on_line(place):
            files.add(place[0])
            countdown[0] -= "orders.py" in files and place[0] in ("orders.py", "faults.py")
            if countdown == [0]:
                countdown[0] = -1
                driver.set_power(False)
                rig.board.sleep_ms(1)
                driver.set_power(True)
                rig.board.sleep_ms(5)

        is_sound = driver.working() and not (driver.wire_cut or driver.replies_to_garble)
        rig.run(0.03)
        if is_sound and rig.controller.axis.at_rest() and not driver.writes_to_lose:
            self.referee.latched_from_s = None
            with trace_loop(rig, on_line):
                reply = self.ask("clear")
            if reply and countdown[0] < 0:
                rig.run(0.02)
                self.referee.judge(rules.CLEAR, '"state": "fault"' in self.ask("status"))
