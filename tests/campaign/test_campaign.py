"""A few hundred runs of the campaign, and proof that it can fail."""

from collections import Counter

import pytest

from screw_actuator.constants import codes
from screw_actuator.interrupt import shaft, standstill, state_machine
from screw_actuator.interrupt.words import limits, machine
from shared_calc.screw import Screw
from tests.campaign import rules
from tests.campaign.scenario import Scenario


def run_seeds(seeds):
    return [Scenario(seed).run() for seed in seeds]


@pytest.mark.parametrize("first", range(0, 300, 50))
def test_no_violation(first):
    runs = run_seeds(range(first, first + 50))
    judged = Counter(rule for run in runs for rule in run.referee.tally.judged)
    judged[rules.POSITION] += judged[rules.MEASURED]  # a run has one rule or the other
    assert min(judged[rule] for rule in (rules.FALL, rules.POSITION, rules.ARRIVES)) > 25
    assert sum(any(line.startswith("!fault") for line in run.rig.lines) for run in runs) > 20


@pytest.mark.parametrize("seed", [450, 589, 2028, 3160, 3860, 5234, 5695])
def test_rare_runs_that_each_take_a_guard_of_their_own(seed):
    assert rules.ARRIVES in Scenario(seed, is_hard=False).run().referee.tally.judged


@pytest.mark.parametrize("seed", [6745, 9301, 50165, 50816])
def test_runs_that_meet_the_limits_of_the_motor_and_the_encoder(seed):
    assert rules.ARRIVES in Scenario(seed, is_hard=False).run().referee.tally.judged


def test_flags_that_a_short_move_left_on_are_old_news_after_it_turns_back():
    assert rules.ARRIVES in Scenario(782).run().referee.tally.judged


@pytest.mark.parametrize("seed", [100170, 101347])
def test_runs_in_which_an_excused_fall_leaves_the_rotor_away_from_its_field(seed):
    assert rules.ARRIVES in Scenario(seed).run().referee.tally.judged


def broken(rule, seeds):
    with pytest.raises(rules.Violation, match=rule):
        run_seeds(range(seeds))


def test_it_catches_a_swapped_brake_order(monkeypatch):
    rest = state_machine._rest

    def release_before_the_current(s, ready):
        if s[machine.PHASE] == codes.PARKED and s[machine.ACTIVE] and s[limits.HAS_BRAKE]:
            s[machine.BRAKE_RELEASED] = 1
        else:
            rest(s, ready)

    monkeypatch.setattr(state_machine, "_rest", release_before_the_current)
    broken(rules.HELD, 20)


@pytest.mark.parametrize(
    ("phase", "rule"), [(codes.ENGAGING, rules.HELD), (codes.RELEASING, rules.AGAINST_BRAKE)]
)
def test_it_catches_a_skipped_wait(monkeypatch, phase, rule):
    waited = state_machine._waited
    monkeypatch.setattr(state_machine, "_waited", lambda s: s[machine.PHASE] == phase or waited(s))
    broken(rule, 20)


def test_it_catches_an_axis_that_never_moves_again_after_a_fault(monkeypatch):
    begin = state_machine._begin_steps
    monkeypatch.setattr(state_machine, "_begin_steps", lambda s: s[machine.TRIPS] > 1 or begin(s))
    with pytest.raises(rules.Violation, match="put_right_and_move"):
        run_seeds(range(20))


def test_it_catches_holding_judged_at_the_highest_friction(monkeypatch):
    def hopeful(self):
        return self.effective_friction(self.friction[1]) / self.lead_slope

    monkeypatch.setattr(Screw, "lock_ratio", hopeful)
    unbraked = (run for run in map(Scenario, range(200)) if not run.referee.has_brake)
    with pytest.raises(rules.Violation, match=f"{rules.FALL}|{rules.POSITION}"):
        list(map(Scenario.run, unbraked))


def test_it_catches_a_dead_halt_at_speed(monkeypatch):
    monkeypatch.setattr(codes, "QUICK_FAULTS", 0)
    with pytest.raises(rules.Violation, match=rules.FALL):
        run_seeds(range(80, 300))


def test_it_catches_a_catch_that_is_not_tried(monkeypatch):
    monkeypatch.setattr(standstill, "catch_load", lambda _s: None)
    with pytest.raises(rules.Violation, match=rules.FALL):
        [Scenario(seed, encoder_share=1).run() for seed in range(50)]


def test_it_catches_an_encoder_that_sees_no_slip(monkeypatch):
    monkeypatch.setattr(shaft, "_judge_lag", lambda _s, _lag: None)
    with pytest.raises(rules.Violation, match=f"{rules.SEEN}|{rules.MEASURED}"):
        [Scenario(seed, encoder_share=1).run() for seed in range(50)]
