"""A run in which buttons, a voltage, a serial line, a PLC and a stored program vie with USB."""

import random
from math import inf

from screw_actuator.storage.records import PROGRAM_FILE
from screwctl.sim.wire import GARBLED
from tests.campaign import rules
from tests.campaign.acts import ActWatch
from tests.campaign.scenario import Scenario
from tests.controls.support import program_file, read_frame, write_frame

FIRST_SEED = 1_000_000
LOW_V, HIGH_V = 0.4, 2.9
CYCLE_MS, ANSWER_MS = 25, 15  # of the PLC; for a request to arrive and be acted on
COMMANDS = {"stop": 1, "estop": 2, "clear": 3, "home": 4, "program run": 5}


def add_controls(rng, changes):
    """On a Pico, which has the pins. The other rules must be told of each homing by stall."""
    if changes["board"] == "skr-pico-z":
        changes["board"] = "pico-tmc2209"
    if changes["homing"]["method"] == "sensorless":
        changes["homing"]["method"] = "remember"
        changes["switches"] |= {"min_pin": 27, "max_pin": 22}
    high_mm = float(changes["motion"]["travel"][1].split()[0])
    controls = {"up_pin": 10, "down_pin": 11, "clear_pin": 12}
    controls["active"] = rng.choice(["low", "high"])
    controls["at_power_up"] = rng.choice(["wait"] * 4 + ["run"])
    if rng.random() < 0.5:
        controls |= {"position_pin": 28, "position_range": [f"{LOW_V} V", f"{HIGH_V} V"]}
        controls["on_signal_loss"] = rng.choice(["stop", "stop", "park"])
        controls |= rng.choice([{"enable_pin": 13}, {"home_pin": 13}])
    else:
        controls["run_pin"] = 13
    protocol = rng.choice(["text", "modbus"])
    changes |= {
        "controls": controls,
        "positions": {"park": f"{rng.uniform(-0.7, 0.7) * high_mm:.3f} mm"},
        "presets": {"park": 14},
        "outputs": {"ready": 15, "fault": 18, "shutter": 19},
        "serial": {"protocol": protocol, "tx_pin": 16, "rx_pin": 17, "baud": 115200},
    }
    if protocol == "modbus":
        changes["serial"]["address"] = 7


class Standalone(Scenario):
    def __init__(self, seed, encoder_share=0.5):
        super().__init__(seed, encoder_share, equip=add_controls)
        rig, self.hand = self.rig, random.Random(f"controls {seed}")
        self.panel, self.wired = rig.controls, rig.wiring.controls
        self.acts = ActWatch(rig, self.referee)
        self.acts.on_boot, rig.observer = self._follow_boot, self._observe
        self.referee.slack_full_steps = 5  # any source may home it
        self.panel.bounce_s = self.hand.choice([0, 0.003, 0.01])
        self.panel.noise_v = self.hand.choice([0.001, 0.005])
        self._stuck, self._share, self._is_cut = None, 0.5, False
        self._plc_is_on, self._cycle_ms, self._frames = self.wired.is_modbus, 0, []
        # Its frame, what that asks until the board must have heard it, and what it first asked.
        self._standing = None
        self._set_voltage()
        step_mm = self.hand.uniform(0.2, 1) * self._turn_mm
        steps = [f"moveby {step_mm:.3f}", "output shutter on", f"wait {self.hand.randrange(400)}"]
        steps += ["waitfor run"] * ("run" in self.wired.buttons and self.hand.random() < 0.3)
        steps += [f"moveby {-step_mm:.3f}", "output shutter on 50", "repeat 0 0"]
        if not self.wired.position or self.hand.random() < 0.5:
            rig.board.storage.files[PROGRAM_FILE] = program_file(*steps)

    def _write_script(self):
        hand, time_s = self.hand, 0.0
        acts = [self.hold] * 4 + [self.tap] * 4 + [self.stick, self.chatter, self.run_program]
        acts += [self.order] * 3 + [self.stop_by_wire] * 2 + [self.garble_line, self.light]
        acts += [self.stop, self.recover, self.recover, self.strike, self.press_unheard]
        if self.wired.position:
            acts += [self.turn] * 4 + [self.cut_wire] * 2
        for _ in range(2):
            self._do(self.start_and_end)
        for _ in range(10):
            time_s += hand.choice([hand.uniform(0, 0.05), hand.uniform(0.1, 0.4)])
            self.after(time_s, hand.choice(acts))
        self.after(time_s + 0.6, self.pause)
        super()._write_script()

    def put_right_and_move(self):
        self._stuck, self._plc_is_on, self._is_cut = None, False, False
        self.let_go()
        self._set_voltage()
        self.rig.run(0.3)
        super().put_right_and_move()

    def reset_during_clear(self):
        """The PLC must have no clear of its own on the way."""
        self.rig.run(1, until=lambda: not self._frames)
        super().reset_during_clear()

    def _observe(self):
        self.acts.observe()
        self.referee.observe()
        self._cycle_ms += 1
        if self._plc_is_on and self._cycle_ms >= CYCLE_MS:
            self._cycle_ms = 0
            self._cycle()

    def _follow_boot(self):
        if self.rig.board.reset_cause == "power_on" and self.wired.at_power_up == "run":
            self.acts.grant("power-up")
        # By the register map, the first write after power-up is an order, unless it is hazardous.
        is_first = self.rig.board.reset_cause == "power_on" and not self.settings["load.hazardous"]
        if self._standing and is_first:
            self._standing[1] = self._standing[2]

    def _press(self, button, duration_s):
        self.story[-1] += f" <{button} {duration_s:.3f}>"
        if button != self._stuck:
            self.panel.press(button, duration_s)

    def start_and_end(self):
        """With nothing else going on, so that no later act can account for the motion."""
        rig, hand = self.rig, self.hand
        starts = [self.lean, self.lean, self.order, self.order, self.run_program]
        ends = [self.stop, self.stop_by_wire, self.tap, self.let_go, self.let_go, self.trip]
        if self.wired.position:
            starts, ends = [*starts, self.turn, self.turn], [*ends, self.cut_wire]
        self.stop()
        self.pause()
        self.type("clear")
        self.set_position()
        self.light()
        rig.run(0.02)
        self._do(hand.choice(starts))
        rig.run(0.4, until=lambda: self.falls.is_free_run)
        rig.run(hand.uniform(0, 0.1))
        self._do(hand.choice([*ends, self.cut_power]))
        rig.run(min(self.referee.rest_due_s() - rig.time_s + 0.1, 1.5))
        self.let_go()

    def lean(self):
        self._press(self.hand.choice(self._held_buttons()), inf)

    def let_go(self):
        for button in self.wired.buttons.keys() - {self._stuck}:
            self.panel.release(button)

    def trip(self):
        self.type_estop()
        self.pause()
        self.type("clear")

    def _held_buttons(self):
        return [name for name in self.wired.buttons if name in ("up", "down", "enable")]

    def hold(self):
        self._press(self.hand.choice(self._held_buttons()), self.hand.uniform(0.05, 0.9))

    def tap(self):
        self._press(self.hand.choice(list(self.wired.buttons)), self.hand.uniform(0.005, 0.15))

    def stick(self):
        """To the end of the run, through every fault and reset."""
        if not self._stuck:
            self._stuck = self.hand.choice(list(self.wired.buttons))
            self.story[-1] += f" <{self._stuck}>"
            self.panel.press(self._stuck, inf)

    def chatter(self):
        button = self.hand.choice(list(self.wired.buttons))
        for _ in range(self.hand.randrange(2, 7)):
            self._press(button, self.hand.uniform(0.001, 0.01))
            self.rig.run(self.hand.uniform(0.004, 0.03))

    def press_unheard(self):
        """While the loop is away, and a stop or a clear comes after it."""
        if self.is_answering():
            self.rig.hung = True
            self._press(self.hand.choice(list(self.wired.buttons)), 0.06)
            self.rig.run(0.1)
            self.type(self.hand.choice(["stop", "clear"]))
            self.rig.hung = False

    def run_program(self):
        self.type("program run")

    def light(self):
        self.type("output shutter on")

    def _set_voltage(self, cut_v=0.0):
        volts = LOW_V + self._share * (HIGH_V - LOW_V)
        self.panel.volts["position"] = cut_v if self._is_cut else volts

    def turn(self):
        self._share = (self._share - 0.15 + self.hand.uniform(0.12, 0.58)) % 0.7 + 0.15
        if "enable" not in self.wired.buttons and not self._is_cut:
            self.acts.during(250, lambda: self.acts.grant("analog"))
        if not self._is_cut:
            self._set_voltage()

    def cut_wire(self):
        """The knob may be turned meanwhile."""
        if self._is_cut:
            return
        self._is_cut, cut_s = True, self.rig.time_s
        self._set_voltage(self.hand.choice([0.0, 3.3]))
        is_known = []

        def notice():
            is_known.append(self._is_cut)
            if self._is_cut and self.wired.safe_mm is None:
                self.acts.end(rules.RELEASED, cut_s, ["analog"])

        def mend_wire():
            self._is_cut = False
            self._set_voltage()
            if is_known != [True] and self._share != share and "enable" not in self.wired.buttons:
                self.acts.during(250, lambda: self.acts.grant("analog"))  # too short to be a cut

        share = self._share
        self.acts.during(80, self.acts.doubt, notice)
        self.after(self.hand.choice([0.02, self.hand.uniform(0.1, 0.8)]), mend_wire)

    def order(self):
        hand, high_mm = self.hand, self.settings["motion.travel"][1]
        target_mm = hand.uniform(-0.7, 0.7) * high_mm
        request = hand.choice([f"move {target_mm:.3f}"] * 4 + ["clear", "home", "program run"])
        if self.wired.is_modbus and request.startswith("move"):
            self.story[-1] += f" <{request}>"
            self._standing = [write_frame(18, "ii", 0, round(1000 * target_mm)), request, request]
        elif self.wired.is_modbus and request != "clear" and self.seed % 4 == 3:
            self.story[-1] += f" <{request}, and again in each cycle>"
            self._standing = [write_frame(16, "H", COMMANDS[request]), request, request]
        else:
            self._request(request)

    def stop_by_wire(self):
        self._request(self.hand.choice(["stop", "stop", "stop", "estop"]))

    def _request(self, request):
        self.story[-1] += f" <{request}>"
        if self.wired.is_modbus:
            self._frames.append((write_frame(16, "H", COMMANDS[request]), request))
        else:
            self._send(f"\n{request}\n".encode(), request)

    def garble_line(self):
        """Noise, or an order with one byte spoilt, which must do nothing."""
        hand = self.hand
        if self.wired.is_modbus:
            data = list(write_frame(20, "i", hand.randrange(3000)))
            data[hand.randrange(len(data))] ^= hand.choice([GARBLED, 1 << hand.randrange(8)])
        else:
            data = list(b"moveby 0.5\n")
            data[hand.randrange(len(data))] |= GARBLED
        data = hand.choice([data, data, list(hand.randbytes(hand.randrange(1, 40)))])
        if self.wired.is_modbus:
            self._frames.append((data, ""))
        else:
            self.panel.send([*data, GARBLED])

    def _cycle(self):
        """The PLC writes its last order again whenever it has nothing else to say."""
        self.panel.receive()
        order = self._standing
        if self._frames:
            self._send(*self._frames.pop(0))
        elif order:
            self._send(order[0], order[1], lambda: order.__setitem__(1, ""))
        else:
            self.panel.send(read_frame(0, 4))

    def _send(self, data, request, on_taken=lambda: None):
        """It may be acted on at once. It must have been, only if the loop was there throughout."""
        acts, sent_s = self.acts, self.rig.time_s

        def arrive():
            if acts.away_s < sent_s - CYCLE_MS / 1000:
                on_taken()
                if request in ("stop", "estop"):
                    acts.end(rules.ANY_STOP, sent_s)

        self.panel.send(data)
        acts.during(ANSWER_MS, lambda: acts.obey(request, "wire"), arrive)
