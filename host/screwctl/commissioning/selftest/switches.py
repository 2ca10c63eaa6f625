"""Watches each switch while it is pressed and let go."""

from collections.abc import Callable

from screwctl.api.axis import Axis
from screwctl.commissioning.selftest.findings import FAILED, PASSED, SKIPPED, Notebook
from screwctl.commissioning.selftest.person import Person
from shared_calc.design import Design

_PATIENCE_S, _POLL_S, _BOUNCE_S = 30, 0.02, 0.2
_NAMES = {"estop": "emergency stop", "min": "negative limit switch", "max": "positive limit switch"}


def check_switches(axis: Axis, design: Design, book: Notebook, person: Person | None) -> None:
    wiring, had_fault = design.complete()[1], axis.status().fault
    pins = {"estop": wiring.estop_pin, "min": wiring.min_pin, "max": wiring.max_pin}
    for switch in (switch for switch, pin in pins.items() if pin is not None):
        if person:
            _check_pressed(axis, design, book, person, switch)
        elif switch in _tripped(axis):
            book.note(
                _NAMES[switch],
                FAILED,
                f"It reads as pressed. If it is not, check its wire and switches.{switch}_active.",
            )
        else:
            detail = "It reads as not pressed, but nobody was asked to press it."
            book.note(_NAMES[switch], SKIPPED, detail)
    if axis.status().fault == "ESTOP" and not had_fault and "estop" not in _tripped(axis):
        axis.clear()  # this test caused it


def _check_pressed(axis: Axis, design: Design, book: Notebook, person: Person, switch: str) -> None:
    name, key, before = _NAMES[switch], f"switches.{switch}_active", _tripped(axis)
    with person.pressing(switch, f"Press the {name}, and let it go again."):
        changed = _await(axis, lambda now: now != before) ^ before
    is_stuck = bool(changed) and _await(axis, lambda now: now == before) != before
    axis.sleep(_BOUNCE_S)
    if not changed:
        state = "pressed" if switch in before else "not pressed"
        problem = f"It read as {state} for all of {_PATIENCE_S} s. Check its wires and its pin."
    elif switch not in changed:
        other = _NAMES[min(changed)]
        problem = f"The input of the {other} changed instead. Swap their plugs, or their pins."
    elif is_stuck:
        problem = "It changed, but did not change back. Let it go, and run the test again."
    elif switch in before:
        problem = "It reads as pressed only when it is not, so its level is set the wrong way."
        is_high = design.complete()[1].input_levels[list(_NAMES).index(switch)]
        book.propose(key, "low" if is_high else "high")
    elif switch == "estop" and not axis.status().fault:
        problem = "It was seen, but raised no fault. That is a bug; please report it."
    else:
        problem = ""
    book.note(name, FAILED if problem else PASSED, problem or "It was seen pressed and let go.")


def _tripped(axis: Axis) -> set[str]:
    return set(axis.request("sense")["tripped"]) & set(_NAMES)


def _await(axis: Axis, is_done: Callable[[set[str]], bool]) -> set[str]:
    end_s = axis.now_s() + _PATIENCE_S
    while not is_done(now := _tripped(axis)) and axis.now_s() < end_s:
        axis.sleep(_POLL_S)
    return now
