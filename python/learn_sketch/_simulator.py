"""Problems that are written in Python, with no PDDL."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Set
from typing import TypeAlias

from . import _native

Atom: TypeAlias = tuple[str, ...]
"""A predicate and its objects, such as `("on", "a", "b")`."""


class Simulator(ABC):
    """One problem, given by its states and transitions. A subclass is a domain.

    A subclass declares its predicates in `fluents` and `statics`, and writes `initial_state` and
    `successors`. Those may be called from any thread, and must depend on their argument alone.

    Args:
        objects: The names of the problem's objects.
        goal: The atoms that a goal state has. Features see them even if `is_goal` is overridden.
        facts: The atoms of static predicates that are true.
        name: What messages and results call the problem.
    """

    fluents: Mapping[str, int] = {}
    """The arity of each predicate whose atoms make up the states."""

    statics: Mapping[str, int] = {}
    """The arity of each predicate whose atoms are the same in all states of a problem."""

    constants: Iterable[str] = ()
    """The objects that every problem has, and that features may name."""

    def __init__(
        self,
        objects: Iterable[str],
        goal: Iterable[Atom] = (),
        facts: Iterable[Atom] = (),
        name: str | None = None,
    ) -> None:
        self.objects = _in_order(objects)
        self.goal = frozenset(goal)
        self.facts = frozenset(facts)
        self.name = name or f"{type(self).__name__} with {len(self.objects)} objects"

    @abstractmethod
    def initial_state(self) -> Iterable[Atom]:
        """The fluent atoms that are true at first."""

    @abstractmethod
    def successors(self, state: frozenset[Atom]) -> Iterable[Iterable[Atom]]:
        """The states one transition away, in any order."""

    def is_goal(self, state: frozenset[Atom]) -> bool:
        """Whether `state` is a goal state: by default, whether it has all atoms of the goal."""
        return self.goal <= state

    def task(self) -> _native.Task:
        """The problem as a task, whose states a sketch can be asked about."""
        return _native.simulate(self)

    def _describe(self) -> dict[str, object]:
        for atom in self.goal | self.facts:
            if not (isinstance(atom, tuple) and all(isinstance(word, str) for word in atom)):
                raise TypeError(
                    f"an atom is a tuple of strings, such as ('at', 'room1'), not {atom!r}"
                )
        return {
            "domain": type(self).__name__.lower(),
            "name": self.name,
            "fluents": list(self.fluents.items()),
            "statics": list(self.statics.items()),
            "constants": _in_order(self.constants),
            "objects": self.objects,
            "facts": sorted(self.facts),
            "goal": sorted(self.goal),
            "tests_goal": getattr(self.is_goal, "__func__", None) is not Simulator.is_goal,
        }


def _in_order(names: Iterable[str]) -> list[str]:
    """A set has another order in each process, and a result must not depend on it."""
    return sorted(names) if isinstance(names, Set) else list(names)
