"""The pins, defaults and units of the controls. The SKR Pico's facts are from its schematic."""

import io
import re
import tomllib
from pathlib import Path

import pytest

import screwctl
from screwctl.errors import InputError
from screwctl.files import actuator, boards
from screwctl.sizing.findings import findings
from tests.host_support import assert_one_line
from tests.support import EXAMPLES, ROOT, Rig, design, write

PICO = {"board": "pico-tmc2209"}
LINE = {"protocol": "modbus", "tx_pin": 0, "rx_pin": 1}
VOLTAGE = {"position_pin": 29, "position_range": ["0.5 V", "2.5 V"]}
INPUTS = [4, 3, 25, 16, 26, 27, 22, 29, 0, 1]


def offered(**changes):
    with pytest.raises(InputError) as caught:
        design(**changes)
    remedy = re.sub(r"\(.*?\)", "", str(caught.value).rpartition("; ")[2])
    return [int(gpio) for gpio in re.findall(r"\d+", remedy)]


@pytest.mark.parametrize(
    ("changes", "free"),
    [
        ({"controls__up_pin": 18}, INPUTS),  # a MOSFET
        ({"controls__up_pin": 19}, INPUTS),  # STEP
        ({"controls__up_pin": 11}, INPUTS),  # another driver's
        ({"controls__up_pin": 25, "homing__method": "switch"}, [4, 3, 16, 26, 27, 22, 29, 0, 1]),
        ({"outputs__ready": 4}, [18, 20, 20, 21, 23, 22, 29, 0, 1, 24]),
        ({"controls": {"speed_knob_pin": 22, "up_pin": 26}}, [27, 29]),
        ({"serial": LINE | {"tx_pin": 16, "rx_pin": 29}}, [0, 1]),
        ({"serial": LINE | {"de_pin": 21}}, [20, 22, 29, 24]),
        ({"serial": LINE, "encoder": {"a_pin": 0, "counts_per_rev": 4000}}, []),
        (PICO | {"serial": LINE | {"tx_pin": 8, "rx_pin": 9}}, [0, 1, 12, 13, 16, 17]),
        (PICO | {"controls__position_pin": 29}, [26, 27, 28]),
        (PICO | {"outputs__ready": 25}, [0, 1, *range(8, 23), 26, 27, 28]),
    ],
)
def test_a_pin_that_will_not_do_is_refused_with_those_that_will(changes, free):
    assert offered(**changes) == free


def test_check_names_the_connectors(cli, tmp_path):
    result = cli("check", write(tmp_path, outputs__ready=4))
    assert_one_line(result, 2, "outputs.ready: GPIO 4 (X-STOP) cannot be an output", "18 (FAN2)")
    assert "up on GPIO 4 (X-STOP)" in cli("check", EXAMPLES / "button-lift.toml").out


@pytest.mark.parametrize(
    ("name", "remedy"),
    [("X-STOP", "write 4"), ("pi header", "0 or 1"), ("GP10", "write 10"), ("left", "as in 10")],
)
def test_a_pin_that_is_given_by_its_name_gets_its_number(cli, tmp_path, name, remedy):
    result = cli("check", write(tmp_path, controls__down_pin=name))
    assert_one_line(result, 2, "controls.down_pin: must be the number of a GPIO", remedy)


def test_an_older_setting_on_such_a_pin_only_gets_a_warning(cli, tmp_path):
    result = cli("check", write(tmp_path, switches__estop_pin=18))
    assert (result.code, "GPIO 18 (FAN2) cannot be an input" in result.out) == (0, True)


def test_a_board_of_ones_own_is_taken_at_its_word(tmp_path):
    own = (ROOT / "boards/skr-pico-z.toml").read_text().replace("step_pin = 19", "step_pin = 22")
    (tmp_path / "skr-pico-z.toml").write_text(own)
    path = write(tmp_path, board="skr-pico-z.toml", outputs__ready=4, controls__position_pin=26)
    assert not screwctl.load(path).settings.has("controls.position_input")


@pytest.mark.parametrize("name", boards.names())
def test_with_no_controls_a_board_gets_only_what_its_file_says(name):
    current = {"driver__current": "1 A"} if "step-dir" in name else {}
    given = design(board=name, **current).settings.given
    in_file = tomllib.loads((ROOT / f"boards/{name}.toml").read_text())
    assert {key[6:] for key in given if key.startswith("board.")} == {"name", *in_file}
    assert list(given["board.reserved_pins"]) == in_file["reserved_pins"]


def test_a_pico_with_controls_blinks_its_led():
    rig = Rig(**PICO, controls__up_pin=10)
    assert rig.run(2.1, until=lambda: rig.board.pins[25].level == 1)


def test_a_thermistor_input_takes_a_rheostat():
    settings = design(controls__speed_knob_pin=27).settings
    ends_v = [3.3 * ohm / (ohm + 4700) for ohm in (470, 470 + 4700)]
    assert settings["controls.knob_input"] == "rheostat"
    assert settings["controls.knob_range"] == pytest.approx(ends_v, abs=0.005)
    assert design(controls__speed_knob_pin=29).settings["controls.knob_input"] == "voltage"
    with pytest.raises(InputError, match=r"position_input: missing.*rheostat.*voltage"):
        design(controls__position_pin=27)


@pytest.mark.parametrize(
    "changes",
    [
        PICO | {"positions__top": "9 mm", "presets__top": 12, "outputs__my-lamp": 14},
        PICO | {"serial": LINE, "syringe__bore": "14 mm"},
        {"controls": {"speed_knob_pin": 26, "position_pin": 27, "position_input": "rheostat"}},
        {"controls": {"speed_knob_pin": 26, "knob_input": "voltage"}},
    ],
)
def test_a_round_trip_keeps_the_settings_and_the_name_of_the_board(changes):
    settings = design(**changes).settings
    document = tomllib.loads(actuator.dumps(settings))
    assert document["board"] == changes.get("board", "skr-pico-z")
    assert actuator.from_document(document, Path()).settings.given == settings.given


def test_set_get_and_unset(cli, plug):
    plug(**PICO)
    before = cli("config").out
    pairs = ("positions.top", "9", "presets.top", "12", "outputs.ready", "14")
    assert cli("set", *pairs).code == 0
    assert (cli("get", "presets").out, cli("get", "outputs.ready").out) == (
        "presets.top = 12\n", "14\n",
    )  # fmt: skip
    assert cli("get", "board.led_pin").out == "25\n"
    assert_one_line(cli("unset", "outputs.redy"), 2, "the board has ready")
    assert cli("unset", *pairs[::2]).code == 0
    assert cli("config").out == before


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("speed", "60 rpm", 8),
        ("dead_band", "0.25 turns", 2),
        ("dead_band", "1 %", 3),
        ("dead_band", "20 mV", 3),
        ("dead_band", "0.1 in", 2.54),
    ],
)
def test_own_units(key, text, value):
    """The lift has a lead of 8 mm, and 300 mm of travel."""
    settings = design(controls=VOLTAGE | {key: text}).settings
    assert settings[f"controls.{key}"] == pytest.approx(value)


@pytest.mark.parametrize("text", ["0 %", "2 V", "-1 mV"])
def test_a_dead_band_must_be_a_part_of_the_range(text):
    with pytest.raises(InputError, match="whole range"):
        design(controls=VOLTAGE | {"dead_band": text})


@pytest.mark.parametrize(
    ("controls", "codes"),
    [
        (VOLTAGE | {"speed": "40 mm/s", "speed_knob_pin": 26}, []),
        ({"speed_knob_pin": 29}, []),
        ({"up_pin": 4, "speed": "41 mm/s"}, ["CONTROL_SPEED"]),
        ({"position_pin": 29}, ["CUT_WIRE"]),
        ({"position_pin": 26, "position_input": "voltage"}, ["CUT_WIRE"]),
        ({"speed_knob_pin": 26, "knob_input": "voltage"}, ["CUT_WIRE"]),
        ({"speed_knob_pin": 29, "knob_range": ["3.3 V", "0 V"]}, ["CUT_WIRE"]),
        ({"up_pin": 4, "active": "high"}, ["CUT_WIRE"]),
    ],
)
def test_warnings(controls, codes):
    found = findings(design(controls=controls))
    assert [each["code"] for each in found if each["level"] == "warning"] == codes


@pytest.mark.parametrize(
    ("section", "home"), [("buttons", "[controls]"), ("modbus", "[serial]"), ("uart", "[serial]")]
)
def test_a_section_that_people_reach_for(cli, tmp_path, section, home):
    assert_one_line(cli("check", write(tmp_path, **{section: {"pin": 4}})), 2, home)


@pytest.mark.parametrize("board", ["skr-pico-x", "skr-pico-z", "pico-step-dir"])
@pytest.mark.parametrize(
    ("way", "key"),
    [
        ("buttons", "controls.down_pin"),
        ("voltage", "controls.home_pin"),
        ("serial", "serial.rx_pin"),
        ("modbus", "serial.de_pin"),
    ],
)
def test_init_writes_controls_on_free_pins(cli, board, way, key):
    others = ("--homing", "switch", "--set", "switches.estop_pin=16")
    result = cli("init", "--yes", "--board", board, "--control", way, *others)
    assert (result.code, "cut wire" in result.out) == (0, False)
    assert screwctl.load("actuator.toml").settings.has(key)


def test_init_asks_last_and_its_buttons_work(cli, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO("\n" * 12 + "knobs\nButtons\n"))
    assert "answer laptop or buttons" in cli("init", "--homing", "none", "--brake", "none").out
    rig = Rig(Path("actuator.toml"))
    rig.controls.press("up", 0.5)
    assert rig.run(0.6, until=lambda: rig.position_mm > 0.5)


def test_init_keeps_the_answers_if_no_pin_is_free(cli):
    encoder = ("--set", "encoder.a_pin=0", "--set", "encoder.counts_per_rev=4000")
    assert_one_line(cli("init", "--yes", "--control", "serial", *encoder), 2, "no pair of pins")
    assert screwctl.load("actuator.toml").settings.has("encoder.a_pin")
