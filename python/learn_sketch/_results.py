"""What solving, validating and checking give. Each result is plain data, and can be pickled."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, Literal

from . import _native
from ._inputs import StrPath

if TYPE_CHECKING:
    from ._native import _Report


def fields_of(kind: type[Any], data: dict[str, Any]) -> dict[str, Any]:
    """The part of a JSON object that a dataclass has fields for."""
    return {own.name: data[own.name] for own in fields(kind) if own.name in data}


def plain_report(data: dict[str, Any], text: str, read: Sequence[StrPath] = ()) -> _Report:
    """The report of a part of a result, which has no web page."""
    return {"json": json.dumps(data), "text": text, "page": None, "embedded": None, "read": read}


@dataclass(frozen=True)
class Result:
    """A result that prints as the command prints it."""

    _report: _Report = field(repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The object that the command prints under `--json`."""
        data: dict[str, Any] = json.loads(self._report["json"])
        return data

    def __str__(self) -> str:
        return self._report["text"].rstrip("\n")

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str | None:
        return self._report["embedded"]


@dataclass(frozen=True)
class Reported(Result):
    """A result that has a web page."""

    def save_report(self, path: StrPath) -> None:
        """Writes the self-contained HTML page that the command writes for `--report`."""
        _native.write_file(path, self._report["page"] or "", self._report["read"])


@dataclass(frozen=True)
class Solution(Result):
    """One search on one problem.

    Attributes:
        problem: The path of the problem, or the name of its text or simulator.
        status: `solved` only after the plan was replayed. In a validation, `error` is for a problem
            that cannot be read, and `fallback` for one whose plan needed the fallback.
        plan: The actions, each as in a plan file. None if unsolved, and for a simulator.
        states: For a simulator, the states from the initial one to the goal or the last subgoal.
        plan_length: The number of steps, if solved.
        plan_cost: Their cost, if solved.
        subproblems: How many subproblems were solved.
        width: The largest k that one of them needed.
        expanded: The number of states whose successors were sought.
        generated: The number of successors.
        seconds: The time for reading, searching and shortening.
        explanation: Why it is not solved.
        solved_by: With `fallback`, which part found the plan.
        fallback_steps: With `fallback`, the steps that BFWS found, before any shortening.
        covered: Whether the problem keeps the premises of the sketch's theorem, if there is one.
        breaks: The sentences of the premises that it breaks.
    """

    problem: str
    status: Literal["solved", "stuck", "limit", "error", "fallback"]
    plan_length: int | None
    plan_cost: float | None
    subproblems: int
    width: int | None
    expanded: int
    generated: int
    seconds: float
    explanation: str | None
    solved_by: Literal["sketch", "fallback", "both"] | None = None
    fallback_steps: int | None = None
    covered: bool | None = field(default=None, kw_only=True)
    breaks: list[str] = field(default_factory=list, kw_only=True)
    states: list[_native.State] | None = field(default=None, repr=False)
    _plan_file: str | None = field(default=None, repr=False)
    _limit: str | None = field(default=None, repr=False)

    @classmethod
    def _of(cls, report: _Report, **others: Any) -> Solution:
        return cls(report, **fields_of(cls, json.loads(report["json"])), **others)

    @property
    def solved(self) -> bool:
        """Whether the status is `solved`."""
        return self.status == "solved"

    @property
    def plan(self) -> list[str] | None:
        """The actions, each as in a plan file. None if unsolved, and for a simulator."""
        if self._plan_file is None:
            return None
        return [line for line in self._plan_file.splitlines() if not line.startswith(";")]

    def save_plan(self, path: StrPath) -> None:
        """Writes the plan file. Raises `ValueError` if there is no plan."""
        if self._plan_file is None:
            raise ValueError(f"there is no plan for {self.problem}")
        _native.write_file(path, self._plan_file, self._report["read"])


@dataclass(frozen=True)
class Validation(Reported):
    """One sketch on many problems. In a notebook it shows as a table.

    Attributes:
        solved: How many problems the sketch solved.
        total: How many there were.
        max_width: The largest k that IW(k) was allowed.
        problems: A `Solution` for each problem, in their order. Iterating gives these too.
    """

    solved: int
    total: int
    max_width: int
    problems: list[Solution] = field(repr=False)

    @classmethod
    def _of(cls, report: _Report, attempts: list[tuple[str | None, str]]) -> Validation:
        data = json.loads(report["json"])
        data["problems"] = [
            Solution._of(
                plain_report(own, text, report["read"]),
                _plan_file=plan,
            )
            for own, (plan, text) in zip(data["problems"], attempts, strict=True)
        ]
        return cls(report, **fields_of(cls, data))

    @property
    def all_solved(self) -> bool:
        """Whether the sketch solved every problem."""
        return self.solved == self.total

    def __iter__(self) -> Iterator[Solution]:
        return iter(self.problems)


@dataclass(frozen=True)
class Check(Reported):
    """What is true of a sketch. `to_dict` has each property with its witness.

    Attributes:
        passes: Whether the rules terminate and, with problems, their width is within the bound.
        terminating: Whether the rules terminate, on problems of every size.
        width: The exact width over the problems; None without any, or if above the bound.
    """

    passes: bool
    terminating: bool
    width: int | None = None


@dataclass(frozen=True)
class Explanation(Reported):
    """Why each rule of a sketch is there.

    Attributes:
        solved: How many problems the whole sketch solved.
        total: How many were run.
        rules: For each rule: how often it `fired`, whether it is `needed`, an `example` of a step
            that it accepts, and the `failure` without it. If there is none, the `saving` that it
            brings, and a `narrower_failure` at the next smaller width.
    """

    solved: int
    total: int
    rules: list[dict[str, Any]] = field(repr=False)
