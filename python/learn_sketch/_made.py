"""A problem that was made, and one on which a sketch fails."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from ._inputs import Source
from ._results import fields_of


@dataclass(frozen=True)
class MadeProblem:
    """A problem that was made from examples.

    Attributes:
        name: A name for its file.
        pddl: Its text.
        plan: The text of a replayed plan. Without one it is not known to be solvable.
        objects: The number of its objects.
        breaks: The sentences of the doubtful laws that it breaks.
    """

    name: str
    pddl: str = field(repr=False)
    plan: str | None = field(repr=False)
    objects: int
    breaks: list[str]

    @classmethod
    def _of(cls, data: dict[str, Any]) -> MadeProblem:
        return cls(**fields_of(cls, data))

    @property
    def source(self) -> Source:
        """It, as the functions that take problems want it."""
        return Source(self.name, self.pddl)


@dataclass(frozen=True)
class Counterexample(MadeProblem):
    """A problem that has a plan, and on which a sketch fails.

    Attributes:
        seed: The seed with which solving fails.
        cause: What went wrong, in one sentence.
        explanation: What happens: the state, the unmet goals, and the rules that apply.
    """

    seed: int
    cause: str
    explanation: str = field(repr=False)
