import pytest

from screw_actuator.storage.records import PROGRAM_FILE as FILE
from tests.controls.support import (
    BY_SWITCH,
    OUTPUTS,
    assert_stays,
    lift,
    press,
    program_file,
    store,
)


def finish(rig):
    assert rig.run(60, until=lambda: not rig.controller.axis.program)
    return rig.status()


def test_a_focus_stack_fires_after_each_rest():
    rig = lift(outputs=OUTPUTS, controls={"run_pin": 10})
    store(rig, "moveby 0.025", "wait 500", "output shutter on 100", "repeat 0 5")
    changes = rig.record(lambda: (rig.controls.is_on("shutter"), rig.controls.is_on("moving")))
    press(rig, "run")
    assert finish(rig)["position_mm"] == 0.125
    shots = [index for index, (_, (is_on, _)) in enumerate(changes) if is_on]
    assert len(shots) == 5
    for index in shots:
        before_s, on_s, off_s = (time_s for time_s, _ in changes[index - 1 : index + 2])
        assert (on_s - before_s >= 0.5, off_s - on_s) == (True, pytest.approx(0.1))


def test_repeats_nest_and_outlast_a_payload_on_an_axis_with_no_controls():
    rig = lift()
    store(rig, "moveby 1", "payload 3", "moveby 0.1", "repeat 1 2", "repeat 0 3")
    rig.ok("link 100")
    rig.ok("program run")
    assert rig.status()["source"] == "program"
    assert finish(rig)["position_mm"] == 3.6
    assert rig.ok("limits")["payload_kg"] == 3


@pytest.mark.parametrize("end", ["stop", "estop", "button"])
@pytest.mark.parametrize("after_s", [0.3, 1.2])  # in a move, and in a wait
def test_a_stop_or_a_fault_ends_it_for_good(end, after_s):
    rig = lift(outputs=OUTPUTS, controls={"run_pin": 10})
    store(rig, "moveby 3", "wait 1000", "output shutter on 100", "repeat 0 0")
    shutter = rig.record(lambda: rig.controls.is_on("shutter"))
    rig.ok("program run")
    rig.run(after_s)
    press(rig, "run") if end == "button" else rig.ok(end)
    rig.settle()
    rig.ok("clear")
    assert_stays(rig, 3)
    assert (rig.status()["program_step"], len(shutter)) == (None, 1)


def test_while_it_waits_no_other_source_may_move_or_change_the_axis():
    rig = lift()
    store(rig, "wait 5000")
    rig.ok("program run")
    for request in ("move 1", "payload 1", "position 3", "program erase", "program run", "off"):
        assert rig.ask(request).startswith("err BUSY"), request


def test_it_waits_for_a_fresh_press():
    rig = lift(controls={"run_pin": 10})
    store(rig, "waitfor run", "move 2")
    rig.controls.press("run", 1)
    assert_stays(rig)
    press(rig, "run")
    assert finish(rig)["position_mm"] == 2


@pytest.mark.parametrize(
    ("step", "cause"),
    [("move 400", "outside"), ("payload 400", "load"), ("waitfor up", "no button")],
)
def test_a_refused_step_ends_it_and_is_named(step, cause):
    rig = lift()
    store(rig, "wait 1", step, "move 5")
    rig.ok("program run")
    status = finish(rig)
    note = next(text for text in status["warnings"] if "ended at step 2" in text)
    assert (cause in note, status["position_mm"]) == (True, 0)


def test_power_up_homes_and_runs_it():
    rig = lift(controls={"at_power_up": "run"}, homing=BY_SWITCH)
    rig.board.storage.write(FILE, program_file("move 7"))
    rig.cut_power()
    assert rig.run(10, until=lambda: rig.controller.axis.program)
    assert finish(rig)["position_mm"] == 7


@pytest.mark.parametrize("writes", [0, 1])
def test_a_power_cut_while_storing_leaves_the_old_one(writes):
    rig = lift()
    store(rig, "move 1", "wait 2")
    left = iter(range(writes))
    rig.board.storage.on_write = lambda: [0][next(left, 1)]
    with pytest.raises(IndexError):
        store(rig, "move 9")
    rig.board.storage.on_write = None
    rig.cut_power()
    assert rig.ok("program show") == {"count": 2, "steps": ["move 1", "wait 2"]}


def test_the_longest_one_reads_back_and_one_step_more_is_refused():
    rig, steps = lift(), [f"move {index}".ljust(71) + "1" for index in range(100)]
    rig.ok("program begin")
    for step in steps:
        rig.ok("program add " + step)
    assert rig.ask("program add home").startswith("err BAD_ARGUMENT the most is 100")
    rig.ok("program commit")
    assert len(rig.board.storage.read(FILE)) < 8192  # all that the chip reads of a file
    pages = [rig.ok(f"program show {first}")["steps"] for first in range(0, 100, 20)]
    assert [step for page in pages for step in page] == steps
    rig.ok("program erase")
    assert rig.ask("program run").startswith("err NO_PROGRAM no program is stored")


@pytest.mark.parametrize("step", ["clear", "commit", "wait", "wait -1", "repeat 0 2", "jog 1", ""])
def test_only_steps_are_taken(step):
    rig = lift()
    rig.ok("program begin")
    assert rig.ask("program add " + step).startswith("err BAD_ARGUMENT")


def test_a_damaged_one_does_not_run():
    rig = lift()
    rig.board.storage.write(FILE, program_file("move 7").replace(b"move 7", b"move 8"))
    assert rig.ask("program run").startswith("err STORAGE the stored program cannot be read")


def test_a_press_while_the_board_plans_a_payload_ends_it(monkeypatch):
    rig = lift(controls={"run_pin": 10})
    store(rig, "payload 3", "move 5")
    set_payload = rig.controller.configuration.set_payload

    def plan_slowly(mass):
        rig.controls.press("run", 0.08)
        rig.board.sleep_ms(150)
        set_payload(mass)

    monkeypatch.setattr(rig.controller.configuration, "set_payload", plan_slowly)
    rig.ok("program run")
    assert finish(rig)["position_mm"] == 0


@pytest.mark.parametrize("step", ["wait", "repeat 0", "", "jog 5", "status"])
def test_a_whole_file_with_a_step_that_is_none_ends_there(step):
    rig = lift()
    rig.board.storage.write(FILE, program_file(step, "move 7"))
    rig.ok("program run")
    status = finish(rig)
    assert ("is not a step" in " ".join(status["warnings"]), status["position_mm"]) == (True, 0)


def test_one_that_does_not_fit_in_the_memory_is_refused():
    def run_out(_name):
        raise MemoryError

    rig = lift()
    rig.board.storage.read_lines = run_out
    assert rig.ask("program run").startswith("err MEMORY")


def test_running_out_of_memory_between_steps_ends_it_with_no_crash():
    def run_out(_request):
        raise MemoryError

    rig = lift()
    store(rig, "wait 100", "move 5")
    rig.ok("program run")
    commands = rig.controller.front.commands
    commands.execute = run_out
    assert_stays(rig)
    del commands.execute
    status = finish(rig)
    assert (status["position_mm"], status["fault"]) == (0, None)
    assert "too little memory" in " ".join(status["warnings"])


def test_a_relative_move_needs_a_trusted_position_since_nobody_watches_the_travel():
    rig = lift(homing=BY_SWITCH)
    store(rig, "moveby 6", "repeat 0 0")
    rig.ok("program run")
    assert_stays(rig, 0.5)
    assert "step 1: the position is not trusted" in " ".join(rig.status()["warnings"])
