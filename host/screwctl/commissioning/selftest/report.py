"""The self-test's results as text, to read and to send with a bug report."""

import json
import platform
import shlex

from screw_actuator import VERSION
from screwctl.api.axis import Axis
from screwctl.commissioning.selftest.findings import FAILED, PASSED, SKIPPED, Selftest
from screwctl.configuration import edit

TITLE = "screwctl selftest report"


def summary(result: Selftest) -> str:
    text = ", ".join(f"{result.count(word)} {word}" for word in (PASSED, FAILED, SKIPPED)) + "."
    if result.count(SKIPPED):
        text += " A skipped check proves nothing."
    if result.proposals:
        words = (word for key, value in result.proposals.items() for word in _pair(key, value))
        text += (
            "\nNo setting was changed. Put these in your actuator file, or store them as below, "
            f"and then test again:\n  screwctl set {shlex.join(words)}"
        )
    return text


def report(axis: Axis, result: Selftest) -> str:
    """It holds no port, path or name of the computer."""
    lines = [
        TITLE,
        f"screwctl {VERSION}, Python {platform.python_version()}, {platform.system()}",
    ]
    if axis.hello["platform"] != "rp2":
        lines.append("This board was simulated, so nothing below was measured on hardware.")
    lines += ["", *map(str, result.checks), "", summary(result), "", "Figures"]
    lines += [f"{c.name}: {json.dumps(c.figures)}" for c in result.checks if c.figures]
    lines += ["", "The board's replies"]
    words = ("hello", "status", "sense", "limits")
    lines += [f"{word}: {json.dumps(axis.request(word))}" for word in words]
    lines += ["", "The board's settings", edit.as_file(axis.settings())]
    return "\n".join(lines)


def _pair(key: str, value: object) -> tuple[str, str]:
    return key, value if isinstance(value, str) else json.dumps(value)
