"""Paths and texts as the extension takes them."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple, TypeAlias, TypeVar

from ._native import Task
from ._trace import Trace, TraceLike


class Source(NamedTuple):
    """A text with the name that messages and results give it."""

    name: str
    text: str


StrPath: TypeAlias = str | os.PathLike[str]
Input: TypeAlias = StrPath | Source | Task
Inputs: TypeAlias = Input | Iterable[Input]
Plans: TypeAlias = Input | Trace | Iterable[Input | TraceLike]
Given: TypeAlias = Source | Path | str

Item = TypeVar("Item")


def is_text(value: str) -> bool:
    """Whether a string is PDDL and not a path, such as `(old) problems/p1.pddl`."""
    looks_so = "\n" in value or value.lstrip("\ufeff \t").startswith(("(", ";"))
    return looks_so and not os.path.exists(value)


def given(value: Input, name: str) -> Given:
    """The path or the text. A text that has no name gets `name`."""
    if isinstance(value, Source):
        return value
    if isinstance(value, str):
        return Source(name, value) if is_text(value) else value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Task) and isinstance(origin := value._origin(), tuple):
        return Source(*origin)
    raise TypeError(f"{name} must be a path or PDDL, not {type(value).__name__}")


def files_among(*values: object) -> list[str]:
    """The values that name files, spelled so that a change of folder does not matter."""
    paths = (own for own in values if isinstance(own, str | os.PathLike))
    return [os.path.abspath(path) for path in paths if os.path.isfile(path)]


def listed(values: Item | Iterable[Item] | None, argument: str) -> list[Item]:
    """One value or many as a list. None, which stands for a default, is the empty list."""
    if values is None:
        return []
    if isinstance(values, str | bytes | Source) or not isinstance(values, Iterable):
        return [values]  # type: ignore[list-item]
    items = list(values)
    if not items:
        # Most likely a pattern that matched nothing, which must not pass for the default.
        raise ValueError(f"{argument} is empty")
    return items


def problems_given(problems: Iterable[Input]) -> list[Given]:
    """The problems. A text that has no name is named by its place: `problem1`, `problem2`, …"""
    return [given(problem, f"problem{place}") for place, problem in enumerate(problems, 1)]


def plans_given(plans: Iterable[Input | TraceLike], problems: list[Given]) -> list[Given]:
    """The plans and traces. One that has no name is named after the problem in the same place."""
    stems = [Path(one.name if isinstance(one, Source) else one).stem for one in problems]
    return [
        _plan(plan, f"{stems[place]}.plan" if place < len(stems) else f"trace{place + 1}")
        for place, plan in enumerate(plans)
    ]


def _plan(plan: Input | TraceLike, name: str) -> Given:
    if isinstance(plan, tuple | list) and not isinstance(plan, Source):
        if len(plan) != 2:
            raise TypeError("a trace is a `Trace`, or the pair of its states and its actions")
        plan = Trace(*plan)
    if isinstance(plan, Trace):
        return Source(name, plan.to_json_lines())
    return given(plan, name)
