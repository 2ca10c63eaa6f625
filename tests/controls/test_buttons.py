import pytest

from tests.controls.support import BUTTONS, BY_SWITCH, POSITIONS, assert_stays, lift, press

PRESETS = {"controls": BUTTONS, "positions": POSITIONS, "presets": {"low": 12, "high": 13}}


def cruise(rig, button):
    rig.controls.press(button)
    assert rig.run(2, until=lambda: abs(rig.mechanics.speed_rad_s) > 25)
    rig.run(0.1)


def test_a_held_button_runs_the_axis_and_the_travel_ends_it():
    rig = lift(controls=BUTTONS, motion__travel=["0 mm", "30 mm"])
    rig.controls.press("up")
    rig.run(0.5)
    assert rig.status()["source"] == "buttons"
    rig.run(2)
    assert (rig.status()["position_mm"], rig.status()["source"]) == (30, None)
    rig.controls.release("up")
    rig.run(0.05)
    press(rig, "down", 2.5)
    assert rig.status()["position_mm"] == 0


def test_the_ramp_down_starts_within_25_ms_of_a_release_though_the_loop_is_away():
    rig = lift(controls=BUTTONS)
    cruise(rig, "up")
    rate, rig.hung = rig.board.steps.pulses_per_cycle(), True
    rig.controls.release("up")
    assert rig.run(0.025, until=lambda: rig.board.steps.pulses_per_cycle() < 0.98 * rate)


def test_the_knob_scales_the_speed_also_while_the_axis_runs():
    rig = lift(controls=BUTTONS | {"speed_knob_pin": 26, "speed": "8 mm/s"})
    rig.controls.volts["knob"] = 1.65
    rig.controls.press("up")
    rig.run(1)
    assert rig.status()["speed_mm_s"] == pytest.approx(4, rel=0.01)
    rig.controls.volts["knob"] = 3.3
    rig.run(0.2)
    assert rig.status()["speed_mm_s"] == pytest.approx(8, rel=0.01)


def test_a_rheostat_on_a_pull_up_is_straightened_and_its_cut_wire_is_the_lowest_speed():
    knob = {"speed_knob_pin": 26, "knob_input": "rheostat", "knob_range": ["0 V", "1.65 V"]}
    rig = lift(controls=BUTTONS | knob | {"speed": "10 mm/s"})
    rig.controls.volts["knob"] = 3.3 * 2350 / (2350 + 4700)  # half of 4.7 kohm, against 4.7 kohm
    rig.controls.press("up")
    rig.run(1)
    assert rig.status()["speed_mm_s"] == pytest.approx(5, rel=0.01)
    rig.controls.volts["knob"] = 3.3
    rig.run(0.2)
    assert rig.status()["speed_mm_s"] == pytest.approx(0.2, rel=0.01)


def test_both_buttons_a_glitch_or_one_that_is_down_at_power_up_move_nothing():
    rig = lift(controls=BUTTONS)
    rig.controls.press("down", 3)
    rig.controls.press("up", 3)
    assert_stays(rig, 3.1)
    rig.controls.press("up", 0.008)
    assert_stays(rig, 0.5)
    rig.controls.press("up")
    rig.cut_power()
    assert_stays(rig)


def test_a_button_that_is_held_through_a_fault_and_its_clearing_starts_nothing():
    rig = lift(controls=BUTTONS | {"clear_pin": 12})
    cruise(rig, "up")
    rig.ok("estop")
    rig.settle()
    press(rig, "clear")
    assert rig.status()["fault"] is None
    assert_stays(rig)


def test_two_buttons_alone_can_clear_and_home():
    rig = lift(controls=BUTTONS, homing=BY_SWITCH)
    rig.ok("estop")
    rig.controls.press("down", 2.2)
    press(rig, "up", 2.2)
    assert (rig.status()["fault"], rig.status()["trusted"]) == (None, False)
    press(rig, "down", 0.3)  # too short, so it stops again
    assert not rig.settle()["trusted"]
    press(rig, "down", 6)
    assert rig.status()["trusted"]


def test_two_buttons_give_a_position_to_an_axis_that_cannot_home():
    rig = lift(controls=BUTTONS, homing={"method": "manual"})
    rig.controls.press("down", 2.2)
    press(rig, "up", 2.2)
    assert (rig.status()["trusted"], rig.status()["position_mm"]) == (True, 0)


def test_a_preset_goes_there_and_any_button_stops_it_and_starts_nothing():
    rig = lift(**PRESETS)
    press(rig, "presets.high")
    assert rig.settle()["position_mm"] == 20
    press(rig, "presets.low", then_s=0.35)
    rig.controls.press("up")
    assert 5 < rig.settle()["position_mm"] < 19
    assert_stays(rig)


def test_one_source_moves_and_any_stops():
    rig = lift(**PRESETS)
    rig.ok("link 100")  # and its silence must not end another source's move
    cruise(rig, "up")
    assert rig.ask("move 1").startswith("err BUSY another source (buttons)")
    rig.run(0.3)
    assert rig.status()["state"] == "moving"
    rig.ok("stop")
    rig.settle()
    assert_stays(rig)
    rig.controls.release("up")
    rig.ok("move 200")
    rig.run(0.5)
    assert (rig.status()["state"], rig.status()["source"]) == ("moving", "usb")
    press(rig, "presets.low")
    assert rig.settle()["position_mm"] > 20


def test_a_refusal_shows_in_the_status_until_the_next_order():
    rig = lift(homing=BY_SWITCH, **PRESETS | {"controls": BUTTONS | {"home_pin": 9}})
    press(rig, "presets.high")
    assert "from buttons was refused: the position is not" in " ".join(rig.status()["warnings"])
    press(rig, "home")
    assert "refused" not in " ".join(rig.settle()["warnings"])


def test_muted_buttons_are_seen_and_start_nothing_for_three_seconds():
    rig = lift(controls=BUTTONS)
    rig.ok("controls mute")
    rig.controls.press("up")
    assert_stays(rig, 3.5)
    assert rig.ok("controls")["buttons"] == {"up": True, "down": False}
    rig.controls.release("up")
    rig.run(0.05)
    cruise(rig, "up")


@pytest.mark.parametrize("cause", ["power_on", "watchdog", "crash", "restart"])
def test_only_power_up_homes_by_itself(cause):
    rig = lift(controls={"at_power_up": "home"}, homing=BY_SWITCH)
    rig.restart(cause)
    rig.ok("clear")
    assert rig.run(6, until=rig.controller.axis.position.is_trusted) == (cause == "power_on")


def test_a_motor_supply_that_comes_late_starts_nothing():
    rig = lift(controls={"at_power_up": "home"}, homing=BY_SWITCH)
    rig.driver.set_power(False)
    rig.restart()
    rig.run(6)
    rig.driver.set_power(True)
    assert_stays(rig)


@pytest.mark.parametrize(("before", "after"), [("ping", "stop"), ("estop", "clear")])
def test_a_press_that_the_loop_finds_only_after_a_stop_or_a_clear_starts_nothing(before, after):
    rig = lift(**PRESETS)
    rig.ok(before)
    rig.run(0.02)
    rig.hung = True
    press(rig, "presets.high")
    rig.hung = False
    rig.ok(after)
    assert_stays(rig, 0.5)
    press(rig, "presets.high")
    assert rig.settle()["position_mm"] == 20


def test_a_stuck_button_does_not_turn_a_long_press_of_the_other_into_a_position():
    rig = lift(controls=BUTTONS, homing={"method": "manual"})
    rig.controls.press("down")
    rig.cut_power()
    rig.run(0.1)
    press(rig, "up", 2.2)
    assert not rig.status()["trusted"]


def test_any_button_ends_the_start_at_power_up():
    rig = lift(controls={"at_power_up": "home", "clear_pin": 12}, homing=BY_SWITCH)
    press(rig, "clear")
    assert_stays(rig)


def test_a_short_break_in_a_held_button_stops_the_axis_and_is_no_fresh_press():
    rig = lift(controls=BUTTONS)
    rig.controls.bounce_s = 0
    cruise(rig, "up")
    rig.controls.release("up")
    rig.run(0.006)
    rig.controls.press("up")
    assert rig.settle(2)["position_mm"] < 20
    assert_stays(rig)


@pytest.mark.parametrize("lead_s", [0.003, 0.007, 0.011])
def test_a_press_that_began_before_another_sources_stop_starts_nothing(lead_s):
    rig = lift(**PRESETS)
    rig.ok("move 200")
    rig.run(1.5)
    rig.controls.press("presets.low", 0.08)
    rig.run(lead_s)
    rig.ok("stop")
    rig.run(0.1)
    assert 20 < rig.settle()["position_mm"] < 100
    press(rig, "presets.low")
    assert rig.settle()["position_mm"] == 4


@pytest.mark.parametrize("lag_s", [0.005, 0.011, 0.017, 0.023])
def test_the_later_of_two_buttons_stops_what_the_first_began(lag_s):
    rig = lift(controls=BUTTONS)
    rig.run(0.05)
    rig.controls.press("up")
    rig.run(lag_s)
    rig.controls.press("down")
    assert_stays(rig)


def test_a_press_at_any_instant_of_the_coil_test_sends_no_pulse_with_the_motor_off():
    for delay_ms in range(24):
        rig = lift(controls=BUTTONS, motor__chopper="spread", driver__enable_delay="30 ms")
        rig.run(0.05)
        rig.controls.press("down", 0.002)  # which sets the debouncer's phase
        rig.run(0.03)
        rig.ok("move 5")
        rig.run(delay_ms / 1000)
        rig.controls.press("up", 0.05)
        assert not rig.run(0.15, until=lambda r=rig: r.board.steps.running() and not r.is_enabled)
        assert rig.status()["position_mm"] == 0
