"""The costs of actions as PDDL has them: sums of numbers and of static functions."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from unified_planning.model import FNode, InstantaneousAction, OperatorKind, Problem
from unified_planning.plans import ActionInstance, SequentialPlan

from .clock import Deadline
from .formulas import Unsupported, nodes, number, operands

# A table of this size is made in about a second. Costs only guide the shortening of a plan, so an
# estimate does in place of a larger one.
_MOST_ROWS = 50_000


@dataclass(frozen=True)
class Table:
    """A function that stands for a part of a cost.

    Attributes:
        name: That of the fluent, if the part is one: training files give its values by that name.
        parameters: What `expression` depends on.
        arguments: What the action applies the function to.
    """

    name: str
    parameters: tuple[Any, ...]
    expression: FNode
    arguments: tuple[FNode, ...]

    def size(self, problem: Problem) -> int:
        return math.prod(len(list(problem.objects(own.type))) for own in self.parameters)

    def rows(self, problem: Problem, deadline: Deadline) -> Iterator[tuple[Any, Fraction]]:
        """The objects at which it has a value, each tuple with that value."""
        ranges = [list(problem.objects(own.type)) for own in self.parameters]
        for objects in itertools.product(*ranges):
            deadline.check()
            value = value_at(
                problem, self.expression, dict(zip(self.parameters, objects, strict=True))
            )
            if value is not None:
                yield objects, value


def value_at(problem: Problem, cost: FNode, binding: Mapping[Any, Any]) -> Fraction | None:
    """The value of `cost` with these objects for its parameters; None if it has none."""

    def of_fluent(node: FNode) -> Fraction | None:
        objects = (binding[own.parameter()] if own.is_parameter_exp() else own for own in node.args)
        value = problem.initial_value(node.fluent()(*objects))
        return None if value is None else Fraction(value.constant_value())

    return number(cost, of_fluent)


def cost_of(problem: Problem, action: InstantaneousAction) -> FNode | None:
    """None if the problem does not minimise costs."""
    for metric in problem.quality_metrics:
        if metric.is_minimize_action_costs():
            if (cost := metric.get_action_cost(action)) is None:
                raise Unsupported(
                    f"the metric has no cost for the action {action.name}, and no default"
                )
            return cost
    return None


def of_step(problem: Problem, step: ActionInstance) -> Fraction | None:
    if (cost := cost_of(problem, step.action)) is None:
        return Fraction(1)
    binding = dict(zip(step.action.parameters, step.actual_parameters, strict=True))
    return value_at(problem, cost, binding)


def of_plan(problem: Problem, plan: SequentialPlan) -> Fraction:
    return sum((of_step(problem, step) or Fraction(0) for step in plan.actions), Fraction(0))


def may_be_undefined(problem: Problem) -> bool:
    """Whether the cost of some step may have no value."""
    given = (cost_of(problem, action) for action in problem.actions)
    return any(
        node.is_div() or (node.is_fluent_exp() and node.fluent() not in problem.fluents_defaults)
        for node in nodes(cost for cost in given if cost is not None)
    )


def summands(problem: Problem, name: str, cost: FNode) -> Iterator[Fraction | FNode | Table]:
    """Numbers, fluents whose values are all listed, and tables. `name` is for new functions."""
    for place, part in enumerate(operands(cost, OperatorKind.PLUS)):
        fluents = [node for node in nodes([part]) if node.is_fluent_exp()]
        partial = [node for node in fluents if node.fluent() not in problem.fluents_defaults]
        if not fluents and (value := number(part, lambda _: None)) is not None:
            yield value
        elif part in partial:
            yield part
        elif (table := _table(f"{name}-{place}", part)).size(problem) <= _MOST_ROWS:
            yield table
        else:
            # This has a value wherever the part has.
            yield from partial or [Fraction(1)]


def _table(name: str, part: FNode) -> Table:
    if part.is_fluent_exp():
        fluent = part.fluent()
        return Table(fluent.name, tuple(fluent.signature), fluent(*fluent.signature), part.args)
    arguments = tuple(node for node in nodes([part]) if node.is_parameter_exp())
    return Table(name, tuple(node.parameter() for node in arguments), part, arguments)


def written(value: Fraction | int) -> str:
    """PDDL has no negative costs."""
    return repr(float(max(value, 0)))
