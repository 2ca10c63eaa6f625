"""What `check` tells a person agrees with its own figures, and with the board."""

import math

import pytest
from matplotlib.figure import Figure

from screwctl.errors import InputError
from screwctl.sizing.display import Units
from screwctl.sizing.report import torque_chart
from screwctl.sizing.summary import summarise
from tests.support import EXAMPLES, LIFT, TABLE, Rig, design, write

NO_BRAKE = {"brake": {"policy": "motor"}}


def messages(summary, code):
    return [found["message"] for found in summary["findings"] if found["code"] == code]


@pytest.mark.parametrize(("force_n", "drag_n", "sign"), [(40, 10, -1), (-40, 10, -1), (10, 40, 1)])
def test_drag_counts_in_both_lowering_torques(force_n, drag_n, sign):
    load = {"force": f"{force_n} N", "drag": f"{drag_n} N"}
    nut = {"friction": 0.2}
    found = summarise(design(EXAMPLES / "jack-inch.toml", load=load, nut=nut, collar={},
        screw={"thread": "Sq30x6"}))  # fmt: skip
    # A block of 30 N on a ramp, at a radius of 13.5 mm.
    angle_rad = math.atan(0.2) + sign * math.atan(6 / (math.pi * 27))
    expected_nm = pytest.approx(30 * 0.0135 * math.tan(angle_rad))
    assert (found["lower_torque_nm"], found["lower_thread_torque_nm"]) == (expected_nm, expected_nm)


def test_a_motor_that_cannot_move_the_load_has_no_top_speed():
    def labels(built):
        axes = Figure().subplots()
        torque_chart.draw(axes, built, Units.METRIC)
        return " ".join(axes.get_legend_handles_labels()[1])

    heavy = design(load__mass="12 kg")
    found = summarise(heavy)
    assert messages(found, "TORQUE")
    assert "motor torque" in labels(design())
    assert "motor torque" not in labels(heavy)
    assert found["power_loss_fall_mm"] is None
    assert "top speed" not in found["power_loss"]


def test_a_nut_whose_friction_oil_does_not_change_needs_no_lubrication():
    assert design(nut={"material": "POM"}).screw.friction == (0.08, 0.18)


@pytest.mark.parametrize(
    ("nut", "key"),
    [
        ({"material": "bronze"}, "lubrication"),
        ({"material": "nylon"}, "lubrication"),
        ({"lubrication": "dry"}, "material"),
        ({}, "friction"),
    ],
)
def test_only_the_missing_key_is_named(nut, key):
    with pytest.raises(InputError, match=f"^nut.{key}: missing"):
        design(nut=nut)


@pytest.mark.parametrize(
    ("hazardous", "engage_time", "warned"),
    [(True, None, True), (True, "100 ms", True), (True, "5 ms", False), (False, "5 ms", False),
        (False, "400 ms", True)],
)  # fmt: skip
def test_a_long_fall_is_a_warning(hazardous, engage_time, warned):
    brake = {"holding_torque": "0.3 N*m"} | ({"engage_time": engage_time} if engage_time else {})
    found = summarise(design(load__hazardous=hazardous, brake=brake))
    falls = messages(found, "FALL")
    assert (found["ok"], len(falls)) == (True, warned)
    for text in (found["power_loss"], *falls):
        assert ("default" in text) == (engage_time is None)


def test_a_marginal_thread_is_one_story(cli, tmp_path):
    out = " ".join(cli("check", write(tmp_path, screw__thread="Tr8x2", brake=None,
        motion__max_speed="8 mm/s")).out.split())  # fmt: skip
    assert "Brake required advised" in out
    assert "friction stops it, unless the thread has less friction than stated" in out
    assert "only motor current" not in out


def test_the_catch_is_shown_as_the_board_applies_it(cli, tmp_path):
    changes = NO_BRAKE | {"motion__max_speed": "300 mm/s"}
    built = design(**changes)
    found = summarise(built)
    row = next(check for check in found["checks"] if check["name"] == "Catching a halt")
    # J w^2 / 2 = (2 T - pi T_load) / 50 pole pairs, with the lift's figures from test_checks.py.
    energy_j = (2 * 21 * 0.0552 * 0.40 / 1.7 - math.pi * 0.03443) / 50
    limit_mm_s = math.sqrt(2 * energy_j / built.load.inertia_kg_m2) * 8 / (2 * math.pi)
    assert (row["limit"], row["verdict"]) == (pytest.approx(limit_mm_s, rel=0.002), "limited")
    assert "catching a halt" in Rig(**changes).ask(f"move 100 {1.01 * limit_mm_s:.1f}")
    assert "raised for catching a halt" in cli("check", write(tmp_path, **changes)).out


@pytest.mark.parametrize("base", [LIFT, TABLE])
def test_a_held_load_needs_no_catch(base):
    found = summarise(design(base))
    assert not found["run_current_for_catch"]
    assert "Catching a halt" not in [check["name"] for check in found["checks"]]


def test_sensorless_homing_against_an_unheld_load_fails():
    found = summarise(design(homing={"method": "sensorless", "direction": "positive"}))
    assert not found["ok"]
    assert "reverse homing.direction" in messages(found, "HOMING")[0]
