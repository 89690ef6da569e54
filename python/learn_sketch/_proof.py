"""What is shown of a sketch for problems of every size."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from ._made import Counterexample
from ._results import Reported, fields_of

if TYPE_CHECKING:
    from ._native import _Report
    from ._sketch import Sketch


@dataclass(frozen=True)
class Premise:
    """A closed formula of the feature language about the initial state and the goal."""

    formula: str = field(repr=False)
    sentence: str


@dataclass(frozen=True)
class Method:
    """Actions over variables, and the number of the rule that they fulfil, counted from 1."""

    rule: int | None
    actions: list[str]


@dataclass(frozen=True)
class Theorem:
    """What holds of every problem that keeps the premises.

    Attributes:
        status: `proved` if SIW_R reaches the goal within `width`, under every order of successors.
            `methods` if following the methods does, with no search.
    """

    status: Literal["proved", "methods"]
    width: int | None
    premises: list[Premise]
    methods: list[Method]

    @classmethod
    def _of(cls, data: dict[str, Any]) -> Theorem:
        premises = [Premise(**fields_of(Premise, own)) for own in data["premises"]]
        methods = [Method(**fields_of(Method, own)) for own in data["methods"]]
        return cls(data["status"], data["width"], premises, methods)


@dataclass(frozen=True)
class Coverage:
    """Whether the theorem covers a problem, or else the premises that the problem breaks."""

    problem: str
    covered: bool | None
    breaks: list[str]


@dataclass(frozen=True)
class Proof(Reported):
    """The answer of `Sketch.prove`.

    Attributes:
        status: `proved` or `methods` as in `Theorem`, `refuted` with a counterexample, or `open`.
        sketch: The sketch with its theorem, if there is one, ready to be saved or run.
        counterexample: A problem that has a plan, and on which SIW_R sticks.
        gaps: Why it is not shown that SIW_R succeeds, and then why not that methods do.
        problems: What is known of each problem that was asked about.
        obligations: If they were asked for, SMT-LIB scripts that are all `unsat`.
        limit: What cut it short, in words, if anything did.
    """

    status: Literal["proved", "methods", "refuted", "open"]
    width: int | None
    premises: list[Premise]
    methods: list[Method]
    sketch: Sketch
    counterexample: Counterexample | None
    gaps: list[str]
    problems: list[Coverage]
    obligations: list[str] = field(repr=False)
    limit: str | None

    @classmethod
    def _of(cls, report: _Report, sketch: Sketch, obligations: list[str]) -> Proof:
        data = json.loads(report["json"])
        data |= vars(Theorem._of(data)) | {"sketch": sketch, "obligations": obligations}
        data["counterexample"] = data["counterexample"] and Counterexample._of(
            data["counterexample"]
        )
        data["problems"] = [Coverage(**own) for own in data["problems"]]
        return cls(report, **fields_of(cls, data))
