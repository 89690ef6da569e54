"""The library's own validator, held to a deadline."""

from __future__ import annotations

import contextlib
import warnings
from collections.abc import Iterator
from typing import Any

import unified_planning.environment
from unified_planning.engines import SequentialPlanValidator, ValidationResultStatus
from unified_planning.model import Problem
from unified_planning.plans import SequentialPlan

from .clock import Deadline, OutOfTime


def fault_of(plan: SequentialPlan, problem: Problem, deadline: Deadline) -> str | None:
    """Why the validator does not pass `plan`, or None if it does. Raises `OutOfTime`."""
    validator = SequentialPlanValidator(environment=problem.environment)
    validator.skip_checks = True
    try:
        with _as_global(problem.environment), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            result = validator.validate(_view(problem, deadline), plan)
    except (OutOfTime, MemoryError):
        raise
    except Exception as error:
        return f"it raises {error!r}"
    if result.status == ValidationResultStatus.VALID:
        return None
    return " ".join(own.message for own in result.log_messages)


def _view(problem: Problem, deadline: Deadline) -> Problem:
    """The problem as the validator may have it: it takes no timeout, but looks at the problem at
    every step and for every binding of a quantifier."""

    def look(self: object, name: str) -> Any:
        deadline.check()
        return object.__getattribute__(self, name)

    # It refuses two metrics, and a plan is valid under any.
    members = {"__getattribute__": look, "quality_metrics": []}
    view: Problem = object.__new__(type("View", (type(problem),), members))
    # Version 1.2 writes every atom into the problem's table of initial values.
    for name, value in vars(problem).items():
        setattr(view, name, value.copy() if isinstance(value, dict) else value)
    return view


@contextlib.contextmanager
def _as_global(environment: object) -> Iterator[None]:
    """The validator grounds actions in the global environment, whichever the problem has."""
    module = unified_planning.environment
    before, module.GLOBAL_ENVIRONMENT = module.GLOBAL_ENVIRONMENT, environment
    try:
        yield
    finally:
        module.GLOBAL_ENVIRONMENT = before
