"""The results of a self-test."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

PASSED, FAILED, SKIPPED = "passed", "failed", "skipped"


@dataclass(frozen=True)
class Check:
    name: str
    verdict: str
    detail: str
    figures: dict[str, Any] = field(default_factory=dict)

    def __str__(self) -> str:
        verdict = self.verdict.upper() if self.verdict == FAILED else self.verdict
        return f"{verdict:8} {self.name}: {self.detail}"


@dataclass
class Selftest:
    """`proposals` are settings for `Axis.change_settings`. None of them has been stored."""

    checks: list[Check] = field(default_factory=list)
    proposals: dict[str, Any] = field(default_factory=dict)

    def count(self, verdict: str) -> int:
        return sum(check.verdict == verdict for check in self.checks)

    def verdict_of(self, name: str) -> str | None:
        return next((check.verdict for check in self.checks if check.name == name), None)


class Notebook:
    """Collects the results, and shows each as it comes."""

    def __init__(self, on_check: Callable[[Check], None] | None) -> None:
        self.result, self._on_check = Selftest(), on_check

    def note(self, name: str, verdict: str, detail: str, **figures: object) -> None:
        self.result.checks.append(check := Check(name, verdict, detail, figures))
        if self._on_check:
            self._on_check(check)

    def judge(self, name: str, is_good: bool, detail: str, remedy: str, **figures: object) -> None:
        verdict, text = (PASSED, detail) if is_good else (FAILED, f"{detail} {remedy}")
        self.note(name, verdict, text, **figures)

    def skip_rest(self, names: list[str], reason: str) -> None:
        for name in names:
            if not self.result.verdict_of(name):
                self.note(name, SKIPPED, reason)

    def propose(self, key: str, value: object) -> None:
        self.result.proposals[key] = value
