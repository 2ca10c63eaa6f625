"""What the machine's owner does: commands, new loads and settings, and putting things right."""

import heapq
from itertools import count

from tests.campaign import rules
from tests.campaign.referee import Referee


class Owner:
    def __init__(self, rig, rng):
        self.rig, self.rng, self.settings = rig, rng, rig.design.settings
        self.referee = Referee(rig)
        self.falls = self.referee.falls
        self.story, self.agenda, self._order = [], [], count()
        self._payload_kg = self.settings["load.mass"]
        self._mass_share = rig.truth.mass_kg / self._payload_kg
        self._stops_m = rig.truth.stops_m
        self._turn_mm = 1000 * rig.truth.m_per_motor_rev

    def after(self, delay_s, action):
        heapq.heappush(self.agenda, (self.rig.time_s + delay_s, next(self._order), action))

    def is_answering(self):
        rig = self.rig
        return rig.controller.running and not rig.hung and b"\x03" not in rig.board.serial.to_board

    def type(self, line):
        """Without waiting for the reply, so it may be read much later."""
        self.story[-1] += f" <{line}>"
        self.rig.send(line.encode() + b"\n")
        word = line.split()[0]
        if word in ("move", "moveby", "jog", "home"):
            self.referee.stop_due_s = None
            # With no limit switches, nothing bounds a move from a position that is not known.
            is_lost = self.rig.controller.axis.position.doubt() or self.falls.position_unknowable
            self.falls.may_meet_stop |= bool(is_lost) and self.rig.wiring.min_pin is None
        elif word == "clear":
            self.referee.latched_from_s = None

    def ask(self, line):
        """The reply, or None if the board does not answer."""
        rig = self.rig
        rig.run(0.2, until=lambda: not rig.board.serial.to_board)
        if not self.is_answering():
            return None
        rig.read_lines()
        self.story[-1] += f" <{line}>"
        return rig.ask(line)

    def move(self):
        """Some turns away, and three or more from either end."""
        turn_mm, (low_mm, high_mm) = self._turn_mm, self.settings["motion.travel"]
        target_mm = (
            self.rig.position_mm + self.rng.choice([-1, 1]) * self.rng.uniform(1, 5) * turn_mm
        )
        target_mm = min(max(target_mm, low_mm + 3 * turn_mm), high_mm - 3 * turn_mm)
        speed = f" {self.settings['motion.max_speed'] * self.rng.uniform(0.05, 1):.3f}"
        self.type(f"move {target_mm:.3f}" + self.rng.choice(["", "", speed]))

    def move_by(self):
        self.type(f"moveby {self.rng.uniform(-0.3, 0.3) * self._turn_mm:.3f}")

    def jog(self):
        self.type(f"jog {self.rng.uniform(-1, 1) * self.settings['motion.max_speed']:.3f}")

    def stop(self):
        if self.ask("stop"):
            self.referee.expect_rest()

    def home(self):
        self.referee.slack_full_steps = 5
        self.falls.is_homing_by_stall = self.settings["homing.method"] == "sensorless"
        self.type("home")
        self.rig.run(0.002)
        self.rig.run(6, until=lambda: self.rig.controller.axis.at_rest())
        self.falls.is_homing_by_stall = False

    def set_position(self):
        """Measure where the load stands, and say so."""
        rig = self.rig
        if not rig.controller.axis.at_rest() or rig.mechanics.speed_rad_s:
            return
        if (self.ask(f"position {rig.position_mm:.6f}") or "").startswith("ok"):
            # When the rotor is next energised it goes to the field, up to a whole turn of it away.
            self.referee.slack_full_steps = 5
            self.falls.position_unknowable &= self.falls.is_jammed or bool(rig.driver.open_coils)

    def recover(self):
        self.type("clear")
        self.after(0.005, self.set_position)

    def change_payload(self):
        rig, mass_kg = self.rig, round(self.settings["load.mass"] * self.rng.uniform(0.3, 2), 3)
        self._come_to_rest()
        if rig.mechanics.speed_rad_s or not rig.driver.working():
            return
        if (self.ask(f"payload {mass_kg}") or "").startswith("ok"):
            if mass_kg > self._payload_kg:  # a heavier load is hung only after the board is told
                rig.run(0.03)
            self._payload_kg, rig.truth.mass_kg = mass_kg, mass_kg * self._mass_share
            rig.mechanics.load_changed()
            self.falls.start_episode()

    def commit(self):
        choices = {"link.timeout": self.rng.choice([200, 300])}
        if self.rig.wiring.uart and self.settings["homing.method"] != "sensorless":
            choices["motor.chopper"] = self.rng.choice(['"stealth"', '"spread"'])
            choices["motor.microsteps"] = self.rng.choice([8, 16, 64])
        key = self.rng.choice(list(choices))
        self._come_to_rest()
        replies = [self.ask(line) for line in ("begin keep", f"set {key} {choices[key]}", "commit")]
        if key == "motor.microsteps" and (replies[-1] or "").startswith("ok"):
            self.falls.microsteps = choices[key]

    def _come_to_rest(self):
        if self.rng.random() < 0.8:
            self.stop()
            self.rig.run(0.5, until=lambda: self.rig.controller.axis.at_rest())

    def cut_power(self):
        self.falls.power_was_cut, self.referee.latched_from_s = True, None
        self.referee.reports.has_caught = False
        self.referee.stop_due_s = None
        self.falls.position_unknowable |= self.settings["homing.method"] == "none"
        if not self.rig.wiring.uart:  # a plain driver wakes up to two full steps away
            self.referee.slack_full_steps += 2
        self.rig.cut_power(self.rng.uniform(0.25, 0.4))

    def remove_jam(self):
        self.rig.truth.stops_m, self.falls.is_jammed = self._stops_m, False
        self.rig.mechanics.stopped_nm = 0.0

    def end_overload(self):
        self.rig.truth.motor_drag_nm, self.falls.is_let_go = 0.0, False
        self.rig.mechanics.load_changed()
        self.rig.driver.set_power(True)

    def put_right_and_move(self):
        """Whatever has happened, this must work."""
        rig, judge = self.rig, self.referee.judge
        rig.forced_switches.clear()
        rig.driver.open_coils, rig.driver.alarm = 0, False
        if rig.wiring.uart:
            rig.driver.replies_to_garble = rig.driver.writes_to_lose = 0
        self.remove_jam()
        rig.encoder.is_plugged = True
        if rig.wiring.cell_pins:
            rig.run(0.3)
        self.referee.latched_from_s = None
        rig.run(0.05)  # for which a driver that has been restarted is watched
        if not rig.run(3.5, until=self.is_answering):  # for the watchdog, or else by hand
            self.cut_power()
        self.stop()
        judge(rules.ARRIVES, rig.run(2, until=lambda: rig.controller.axis.at_rest()), "No rest.")
        self._lift_back()
        for line in ("clear", f"payload {self._payload_kg}", f"position {rig.position_mm:.6f}"):
            reply = self.ask(line)
            judge(rules.ARRIVES, reply.startswith("ok"), reply)
        self.referee.slack_full_steps, self.falls.position_unknowable = 5, False
        target_mm = round(
            rig.position_mm + (-1.1 if rig.position_mm > 0 else 1.1) * self._turn_mm, 2
        )
        for line in ("link 0", f"move {target_mm}"):
            reply = self.ask(line)
            judge(rules.ARRIVES, reply.startswith("ok"), reply)
        self.falls.slipped_at_release = False
        status = rig.settle(30)
        may_slip = self.falls.has_reset_unseen or self.falls.motor.is_stronger_than_its_label()
        if status["fault"] == "SLIP" and may_slip:
            self.referee.tally.exempt.add(rules.ARRIVES)
            again = f"move {target_mm} {self._gentle_mm_s():.3f}"
            for line in ("clear", f"position {rig.position_mm:.6f}", again):
                reply = self.ask(line)
                judge(rules.ARRIVES, reply.startswith("ok"), reply)
            status = rig.settle(30)
        is_dragged = status["fault"] == "OPEN_COIL" and rules.DRAGGED in self.falls.reasons
        if self.falls.slipped_at_release or is_dragged:
            self.referee.tally.exempt.add(rules.ARRIVES)
            return
        error_mm = abs(rig.position_mm - target_mm)
        has_arrived = status["state"] == "idle" and error_mm < 5 * self.falls.full_step_mm
        judge(rules.ARRIVES, has_arrived, f"{error_mm:.3f} mm away; {status['fault']}.")
        rig.run(0.061)

    def _gentle_mm_s(self):
        limits = self.rig.ok("limits")
        return min(limits[way]["max_speed_mm_s"] for way in ("up", "down")) / 1.3

    def _lift_back(self):
        """A load that has fallen out of its travel is stopped, and put back by hand."""
        rig, (low_mm, high_mm) = self.rig, self.settings["motion.travel"]
        rig.run(0.03)
        rig.run(0.5, until=lambda: self.falls.still_ms > 20)
        if rig.mechanics.speed_rad_s or not low_mm <= rig.position_mm <= high_mm:
            rig.truth.start_m -= rig.position_mm / 1000
            self.falls.start_episode()
            rig.mechanics.speed_rad_s, self.falls.position_unknowable = 0.0, True
            rig.run(0.15, until=lambda: setattr(rig.mechanics, "speed_rad_s", 0.0))
            rig.run(0.05)
        self.falls.start_episode()
