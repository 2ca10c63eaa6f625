"""The trade's words in the table of checks, for a reader who is new to them."""

from collections.abc import Iterable

from screwctl.sizing.checks import Check

_MEANINGS = {
    "Friction to lock": "the friction that the thread needs to hold the load alone, with a margin",
    "Von Mises stress": "the push and the twist in the screw, combined into one stress",
    "Buckling": "a long screw bowing sideways under a push",
    "Flank pressure": "how hard the load presses on the nut's threads",
    "PV": "that pressure times the rubbing speed; too much heats the nut and wears it",
    "Whip": "a long screw swinging out like a skipping rope when it spins too fast",
    "Stall thrust": "how hard the motor pushes if the axis jams",
}


def explained(checks: Iterable[Check]) -> list[str]:
    names = {check["name"] for check in checks}
    return [f"{name} is {meaning}." for name, meaning in _MEANINGS.items() if name in names]
