"""Logs of states and actions that are held in Python."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import TypeAlias

from ._native import Action, State

Named: TypeAlias = str | Sequence[str | int]
Observation: TypeAlias = State | Iterable[Named]


@dataclass(frozen=True)
class Trace:
    """The states that an agent went through, and the actions between them.

    Wherever a trace is taken in a list, the pair `(states, actions)` will do as well.

    Attributes:
        states: The true atoms of each state. An atom is a tuple such as `("at", "box", "hall")`, or
            a string such as `"(at box hall)"`.
        actions: Written like atoms, and one fewer than the states. With a domain they may be left
            out, and are filled in.
    """

    states: Sequence[Observation]
    actions: Sequence[Named | Action] = ()

    def to_json_lines(self) -> str:
        """The trace as the command line reads it. An error names the line, so state 1 is line 1."""
        return "".join(
            json.dumps({"state": _atoms(state), "action": _named(action)}) + "\n"
            for state, action in zip_longest(self.states, self.actions)
        )


TraceLike: TypeAlias = Trace | tuple[Sequence[Observation], Sequence[Named | Action]]


def _atoms(state: Observation | None) -> list[Named] | None:
    if isinstance(state, str | dict):
        raise TypeError(f"a state is a collection of its true atoms, not a {type(state).__name__}")
    if isinstance(state, State):
        state = state.atoms | state.task.static_atoms
    # A set has another order in each process, and the result must not depend on it.
    return None if state is None else sorted(state, key=str)


def _named(action: Named | Action | None) -> Named | None:
    return str(action) if isinstance(action, Action) else action
