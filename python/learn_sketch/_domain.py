"""A PDDL domain, with the problems that come with it."""

from __future__ import annotations

import contextlib
import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import TypeAlias

from . import _native
from ._errors import InputError
from ._inputs import (
    Input,
    Inputs,
    Plans,
    Source,
    StrPath,
    given,
    listed,
    plans_given,
    problems_given,
)
from ._results import Result, plain_report
from ._trace import Observation, Trace


class Domain:
    """A PDDL domain. Wherever one is needed, the argument of this constructor will do as well.

    Args:
        domain: The name of a built-in domain, a domain file, PDDL text, or a folder with
            `domain.pddl`. A folder may have `train/`, `plans/` and `test/`; without `train/`, the
            problems beside `domain.pddl` are the training problems.
    """

    def __init__(self, domain: StrPath | Source) -> None:
        source = given(domain, "domain")
        if isinstance(domain, os.PathLike) and not os.path.dirname(domain):
            # `Path("./delivery")` has dropped its dot, and is no name of a built-in domain.
            source = os.path.join(os.curdir, domain)
        self._native = _native.Domain(source)
        self._folder = None
        if not isinstance(source, Source) and not self._native.built_in and os.path.isdir(source):
            self._folder = os.path.abspath(source)

    @classmethod
    def from_traces(
        cls,
        traces: Plans,
        train: Inputs | None = None,
        *,
        goal: str | Iterable[str] | None = None,
        constants: str | Iterable[str] | None = None,
    ) -> Domain:
        """Learns the actions from logs. These become its training problems, so `learn` takes it.

        If the logged world is STRIPS and its actions name their objects, each plan of the learned
        domain is valid there.

        Args:
            traces: `Trace`s, or files, folders or texts with trajectories.
            train: Problems, which give types and goals. A file belongs to the problem with its
                stem, and any other trace to the problem in the same place.
            goal: For a trace without a problem, the predicates whose atoms in its last state are
                the goal. By default they are guessed, and `actions` says how.
            constants: Objects that actions may test or change without naming them.

        Raises:
            InputError: If a trace cannot be read, or no STRIPS domain fits the steps.
        """
        problems = problems_given(listed(train, "train"))
        domain = cls.__new__(cls)
        domain._folder = None
        domain._native = _native.Domain.from_traces(
            plans_given(listed(traces, "traces"), problems),
            problems,
            listed(goal, "goal"),
            listed(constants, "constants"),
        )
        return domain

    @property
    def actions(self) -> Result | None:
        """If it is from traces, what the command `actions` reports of it."""
        model = self._native.action_model()
        return None if model is None else Result(plain_report(json.loads(model[0]), *model[1:]))

    @property
    def name(self) -> str:
        """The name that its PDDL gives it."""
        return self._native.name

    @property
    def text(self) -> str:
        """Its PDDL."""
        return self._native.source[1]

    def train_problems(self) -> list[Path | Source]:
        """Its own training problems."""
        return [_named(problem) for problem in self._native.train()]

    def test_problems(self, seed: int = 0) -> list[Path | Source]:
        """Its own test problems. A built-in domain generates them from `seed`."""
        return [_named(problem) for problem in self._native.tests(seed)]

    def generate(self, size: int, items: int | None = None, seed: int = 0) -> Source:
        """A random problem of a built-in domain. `learn-sketch domains` explains the numbers."""
        return Source(*self._native.generate(size, items, seed))

    def problem(self, state: Observation, goal: Observation, name: str = "observed") -> Source:
        """The problem of getting from a state to the atoms of a goal, both written as in a `Trace`.

        The objects are those in the atoms, with the types that their places allow.
        """
        return Source(*self._native.problem_of(Source(name, Trace([state, goal]).to_json_lines())))

    def task(self, problem: Input) -> _native.Task:
        """Reads a problem from a file or from PDDL text, to step through it."""
        return self._native.task(given(problem, "problem"))

    def __repr__(self) -> str:
        return f"<Domain {self.name}>"

    def __reduce__(self) -> tuple[object, ...]:
        return _restore, (self._native.built_in or self._folder, Source(*self._native.source))


DomainLike: TypeAlias = Domain | StrPath | Source


def as_domain(domain: DomainLike) -> Domain:
    """The domain, opened if need be."""
    return domain if isinstance(domain, Domain) else Domain(domain)


def _named(problem: Path | tuple[str, str]) -> Path | Source:
    return Source(*problem) if isinstance(problem, tuple) else problem


def _restore(home: str | None, source: Source) -> Domain:
    """The pickled domain. It has its own problems only if its folder is still as it was."""
    with contextlib.suppress(InputError):
        if home is not None and (domain := Domain(home)).text == source.text:
            return domain
    return Domain(source)
