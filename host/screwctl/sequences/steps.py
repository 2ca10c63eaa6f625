"""What a sequence is made of. `place` says where a step stands in its file, as in "step 2.1"."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass


@dataclass(frozen=True)
class Move:
    place: str
    length_mm: float
    relative: bool
    speed_mm_s: float | None
    name: str | None = None  # of a position; `length_mm` is not known until it is looked up


@dataclass(frozen=True)
class Push:
    place: str
    force_n: float
    within_mm: float  # its sign is the direction
    speed_mm_s: float | None


@dataclass(frozen=True)
class Wait:
    place: str
    duration_s: float


@dataclass(frozen=True)
class Home:
    place: str


@dataclass(frozen=True)
class Payload:
    place: str
    mass_kg: float


Action = Move | Push | Wait | Home | Payload


@dataclass(frozen=True)
class Repeat:
    """A whole sequence is one of these too."""

    place: str
    times: int
    steps: tuple["Action | Repeat", ...]
    is_endless: bool = False  # only a whole sequence can be; `times` is then 1

    def count(self) -> int:
        """How many actions it comes to; if it is endless, in one repeat."""
        return self.times * sum(s.count() if isinstance(s, Repeat) else 1 for s in self.steps)

    def actions(self) -> Iterator[Action]:
        for _ in itertools.count() if self.is_endless else range(self.times):
            for step in self.steps:
                yield from step.actions() if isinstance(step, Repeat) else (step,)
