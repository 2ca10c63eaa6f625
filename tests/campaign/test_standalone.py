"""A few runs with controls, and proof that their rules can fail."""

import pytest

from screw_actuator.axis.axis import Axis
from screw_actuator.controls.modbus import Modbus
from screw_actuator.interrupt import controls
from screw_actuator.interrupt.words import outputs
from tests.campaign import rules
from tests.campaign.standalone import FIRST_SEED, Standalone


def test_no_violation():
    runs = [Standalone(FIRST_SEED + offset).run() for offset in (2, 5, 7, 9, 105, 660, 691)]
    judged = set().union(*(run.referee.tally.judged for run in runs))
    assert judged >= {rules.FRESH, rules.ANY_STOP, rules.RELEASED, rules.OUTPUTS}


def broken(rule, offset):
    with pytest.raises(rules.Violation, match=rule):
        Standalone(FIRST_SEED + offset).run()


def test_it_catches_a_release_that_is_not_heeded(monkeypatch):
    monkeypatch.setattr(Axis, "hold_by", lambda _axis, _bit: None)
    broken(rules.RELEASED, 9)


def test_it_catches_a_source_that_goes_on_after_a_stop(monkeypatch):
    monkeypatch.setattr(Axis, "interruptions", lambda _axis: 0)
    broken(f"{rules.FRESH}|{rules.ANY_STOP}", 10)


def test_it_catches_a_target_that_counts_each_time_it_is_written(monkeypatch):
    write = Modbus._write

    def forget_and_write(modbus, *arguments):
        modbus._kept["target"] = -1
        write(modbus, *arguments)

    monkeypatch.setattr(Modbus, "_write", forget_and_write)
    broken(rules.ANY_STOP, 10)


def test_it_catches_an_output_that_returns_after_a_fault(monkeypatch):
    choose = controls.choose_outputs

    def choose_and_remember(s):
        before = s[outputs.SWITCHED_ON]
        choose(s)
        s[outputs.SWITCHED_ON] = before

    monkeypatch.setattr(controls, "choose_outputs", choose_and_remember)
    broken(rules.OUTPUTS, 7)
