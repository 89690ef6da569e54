"""Driving an agent with a sketch."""

from __future__ import annotations

from typing import Literal, NamedTuple

from . import _native
from ._domain import DomainLike
from ._inputs import Input
from ._native import Action, Task
from ._sketch import MEMORY_LIMIT, Sketch, Subgoal, _options
from ._trace import Observation


class Decision(NamedTuple):
    """What to do in a state.

    Attributes:
        status: `act` if there is an action, `goal` in a goal state, and `stuck` if there is no
            subgoal within the width.
        action: The action, for `act`. Its names are in lower case, as all are in PDDL.
    """

    status: Literal["act", "goal", "stuck"]
    action: Action | None


class Controller:
    """Gives the next action for each state that an agent observes.

    It keeps its path to the subgoal for as long as the states are on it, so an action that had no
    effect is given again. From any other state it searches anew.

    Args:
        sketch: The sketch to follow.
        problem: The objects, the static atoms and the goal: a `Task`, a file, or PDDL text such as
            `Domain.problem` gives. Its initial state does not matter.
        domain: By default the sketch's.

    The other arguments are those of `learn_sketch.solve`, and hold for each search.
    """

    def __init__(
        self,
        sketch: Sketch,
        problem: Input,
        *,
        domain: DomainLike | None = None,
        max_width: int | None = None,
        time_limit: float | None = None,
        memory_limit: float | None = MEMORY_LIMIT,
        seed: int = 0,
    ) -> None:
        self.task = problem if isinstance(problem, Task) else sketch._domain(domain).task(problem)
        options = _options(max_width, time_limit, memory_limit, seed)
        self._native = _native.Controller(self.task, sketch._native, options)

    def step(self, atoms: Observation) -> Decision:
        """What to do where these atoms are true.

        They are written as in a `Trace`, and may leave out the predicates that no action changes.

        Raises:
            InputError: If the problem has no such state.
            LimitError: If a search reaches a limit.
        """
        if isinstance(atoms, str | dict):
            raise TypeError(f"expected a collection of true atoms, not a {type(atoms).__name__}")
        return Decision(*self._native.step(atoms))

    @property
    def subgoal(self) -> Subgoal | None:
        """The subgoal that the last search found."""
        return Subgoal._of(self._native.subgoal())

    @property
    def searches(self) -> int:
        """How often it has searched: once for each subgoal, and after each surprise."""
        return self._native.searches
