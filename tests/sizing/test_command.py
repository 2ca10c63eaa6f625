"""`screwctl check` from the command line: units, comparison, and choosing parts."""

import re

import pytest

from screwctl import catalogue
from screwctl.errors import InputError
from screwctl.files import designation
from screwctl.sizing.display import Units
from screwctl.sizing.summary import summarise
from tests.support import EXAMPLES, LIFT, ROOT, TABLE, design, write

BALL = EXAMPLES / "ball-lift.toml"
JOB = ("--load", "20 kg", "--speed", "10", "--travel", "300")


def test_the_terminal_says_how_the_name_was_read_and_how_far_the_load_falls(cli, tmp_path):
    out = cli("check", write(tmp_path, screw__thread="T8*8 [red]")).out
    assert (
        "T8*8 [red] is read as: trapezoidal, 8 mm diameter, 2 mm pitch, 4 starts, 8 mm lead" in out
    )
    assert "2 mm with 4 starts is assumed" in out
    assert re.search(r"Fall on power loss +[\d.]+ mm", out)
    out = cli("check", write(tmp_path, brake={"policy": "motor"})).out
    assert re.search(r"Fall on power loss +nothing stops it", out)


def test_us_units(cli):
    out = cli("check", EXAMPLES / "jack-inch.toml", "--units", "US").out
    for row in (r"Lead +0.2 in", r"Axial load +1000 lbf", r"Torque to lower +37.5 lbf\*in"):
        assert re.search(row, out)


def test_no_metric_figure_is_left_in_a_failing_us_design(cli, tmp_path):
    path = write(tmp_path, TABLE, load__mass="900 lb", screw__length="60 in", nut__friction=0.05)
    result = cli("check", path, "--units", "us")
    assert (result.code, result.out.count("error:") > 2) == (1, True)
    assert re.findall(r"\d (?:mm|N|kg|MPa)\b", result.out) == []


def test_a_bound_stays_on_its_safe_side_in_us_units():
    # 10 mm is 0.39370 in, and 1 N*m is 8.8507 lbf*in.
    said = Units.US.sentence("10 mm or less; 1 N*m or more; up to 10 mm/s; 10 mm")
    assert said == "0.393 in or less; 8.86 lbf*in or more; up to 0.393 in/s; 0.394 in"


def test_compare(cli, tmp_path):
    result = cli("check", "--compare", TABLE, BALL)
    assert result.code == 0
    assert re.search(r"Holding +locks +back-drives", result.out)
    assert re.search(r"Thread efficiency +29.6 % +90 %", result.out)
    result = cli("check", TABLE, "--compare", write(tmp_path, brake=None), "--json")
    assert (result.code, [each["ok"] for each in result.json["designs"]]) == (1, [True, False])


def test_every_suggestion_passes_check_in_full(cli):
    found = cli("check", *JOB, "--board", "skr-pico-z", "--json").json["screws"]
    assert {"locks", "back_drives"} <= {screw["holding"] for screw in found}
    for screw in found:
        for motor in screw["motors"]:
            nut = {
                "material": "bronze",
                "lubrication": "oiled",
                "length": f"{screw['nut_length_mm']} mm",
            }
            brake = {"holding_torque": screw["brake"].removesuffix(" or more")}
            summary = summarise(
                design(
                    screw__thread=screw["thread"],
                    nut=nut if screw["nut_length_mm"] else {},
                    brake=brake if screw["brake_needs_nm"] else {},
                    load__mass="20 kg",
                    motor={"model": motor["model"], "supply": "24 V"},
                    motion__max_speed="10 mm/s",
                    motion__acceleration="100 mm/s^2",
                )
            )
            assert {check["verdict"] for check in summary["checks"]} <= {"pass", "braked"}
            assert summary["run_current_a"] == motor["run_current_a"] <= 1.4


def test_suggestions_for_a_file_include_its_own_parts(cli):
    found = cli("check", TABLE, "--suggest", "--all", "--json").json["screws"]
    (own,) = (screw for screw in found if screw["thread"] == "1/2-10 Acme")
    assert "17HS8401" in [motor["model"] for motor in own["motors"]]


def test_a_thin_screw_is_not_suggested_for_a_long_stroke(cli):
    # At 1550 mm a 5.5 mm root buckles at 78 N, and the load is 196 N.
    out = cli("check", "--load", "196 N", "--speed", "5", "--travel", "1.5 m").out
    assert ("Tr8x" in out, "SFU1605" in out) == (False, True)


def test_a_job_that_nothing_does(cli):
    result = cli("check", "--load", "5 t", *JOB[2:])
    assert (result.code, "No catalogue screw and motor" in result.out) == (1, True)


@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        ([LIFT, TABLE], "--compare"),
        (["--compare", LIFT], "two files"),
        (["--compare", LIFT, "absent.toml"], "absent.toml"),
        (["--compare", LIFT, TABLE, "--report", "a.html"], "--report"),
        ([LIFT, "--report", "a.docx"], ".html or .pdf"),
        ([LIFT, "--report", "no/such.html"], "such.html"),
        ([LIFT, "--units", "furlongs"], "--units"),
        ([LIFT, "--speed", "5"], "--suggest"),
        (JOB[:4], "--travel"),
        (JOB[2:], "--load"),
        (["--load", "20", *JOB[2:]], '"20 kg"'),
        (["--load", "1.500 N", *JOB[2:]], '"1500 N"'),
        ([*JOB, "--ends", "loose"], "fixed-simple"),
        ([*JOB, "--thread", "T8"], "how far the nut moves"),
        ([*JOB[:2], "--speed", "0", *JOB[4:]], "--speed"),
        ([*JOB, "--board", "skr"], "skr-pico-z"),
        ([*JOB, "--board", "skr-pico-z", "--supply", "48"], "TMC2209"),
    ],
)
def test_bad_arguments(cli, arguments, phrase):
    result = cli("check", *arguments)
    assert (result.code, result.err.count("\n"), result.out) == (2, 1, "")
    assert phrase in result.err


def test_the_manual_lists_every_catalogue_name():
    page = (ROOT / "docs/sizing.md").read_text(encoding="utf-8")
    tables = ("screw-materials", "nuts", "collars", "motors")
    assert [name for t in tables for name in catalogue.table(t) if f"`{name}`" not in page] == []


def test_the_manuals_names_read_as_it_says():
    page = (ROOT / "docs/sizing.md").read_text(encoding="utf-8")
    read, refused = page.split("| Written |")[1].split("\n\n")[:2]
    rows = [re.findall("`(.*?)`", row.split("|")[1]) for row in read.splitlines()[2:]]
    assert [designation.read(name).lead_mm for row in rows for name in row] == pytest.approx(
        [8, 8, 8, 8, 10, 3, 3, 3, 2.54, 2.54, 2.54, 12.7, 12.7, 2.54, 6.35, 6, 3.175, 7, 5, 5, 5,
         1.25, 1.25, 1.25, 1, 1.27, 1.27, 1.27, 25.4 / 28, 25.4 / 32]
    )  # fmt: skip
    for row in refused.splitlines()[2:]:
        for name in re.findall("`(.*?)`", row.split("|")[1]):
            with pytest.raises(InputError):
                designation.read(name)
