"""The engine against unified-planning's simulator, on seeded random problems of every kind.

`RANDOM_PROBLEMS=5000 pytest python/tests/test_engine_random.py` tries that many.
"""

from __future__ import annotations

import itertools
import os
import random
from fractions import Fraction
from typing import Any

import pytest
from unified_planning import shortcuts as up
from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.engines import UPSequentialSimulator
from unified_planning.exceptions import UPException
from unified_planning.model.walkers import StateEvaluator

from learn_sketch import Domain
from learn_sketch._up.clock import Deadline
from learn_sketch._up.translation import Translation
from learn_sketch.up import SketchEngine

COUNT = int(os.environ.get("RANDOM_PROBLEMS", "150"))
# The simulator takes milliseconds for a state. Few problems have more.
MOST_STATES = 40

# Words of PDDL, names that differ in case or in a sign alone, and names that PDDL cannot have.
NAMES = [
    *["object", "Object", "object_", "and", "not", "when", "either", "number", "goal", "goal_"],
    *["at", "AT", "increase", "total-cost", "a b", "a_b", "a.b", "a;b", "(a)", "?x", "1", "-", "é"],
    *["è", "p", "p_g", "P", "nan", "=", ":init", "x0"],
]


class Maker:
    """Makes one problem."""

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.names = iter(self.random.sample(NAMES, len(NAMES)))
        self.problem = up.Problem(next(self.names))
        self.types: list[Any] = []
        for _ in range(self.random.randint(1, 3)):
            father = self.random.choice([None, *self.types])
            self.types.append(up.UserType(next(self.names), father))
        for kind in self.types + self.some(self.types, 0, 1):
            self.problem.add_object(next(self.names), kind)
        self.fluents = [self.fluent(up.BoolType()) for _ in range(self.random.randint(2, 4))]
        self.unowned = up.UserType(next(self.names))
        self.of_unowned = self.problem.add_fluent(
            next(self.names), default_initial_value=False, x=self.unowned
        )
        for _ in range(self.random.randint(1, 3)):
            self.problem.add_action(self.action())
        for _ in range(self.random.randint(1, 2)):
            self.problem.add_goal(self.condition([], self.random.randint(0, 2)))
        self.metric()

    def some(self, items: list[Any], least: int, most: int) -> list[Any]:
        return self.random.choices(items, k=self.random.randint(least, most))

    def fluent(self, kind: Any) -> Any:
        places = {f"x{at}": own for at, own in enumerate(self.some(self.types, 0, 2))}
        values = [False, False, True] if kind.is_bool_type() else [0, 2, -1]
        values += [Fraction(1, 3)] if kind.is_real_type() else []
        default = self.random.choice([None, *values])
        fluent = self.problem.add_fluent(
            next(self.names), kind, default_initial_value=default, **places
        )
        for objects in itertools.product(*(self.problem.objects(own) for own in places.values())):
            if (default is None and kind.is_bool_type()) or self.random.random() < 0.4:
                self.problem.set_initial_value(fluent(*objects), self.random.choice(values))
        return fluent

    def term(self, scope: list[Any], kind: Any) -> Any:
        bound = [own for own in scope if own.type.is_subtype(kind)]
        return self.random.choice(bound * 4 + list(self.problem.objects(kind)))

    def atom(self, scope: list[Any], fluent: Any = None) -> Any:
        fluent = fluent or self.random.choice(self.fluents)
        return fluent(*(self.term(scope, own.type) for own in fluent.signature))

    def variables(self, least: int) -> list[Any]:
        """They may hide one another, and share a name with a parameter."""
        kinds = self.some(self.types, least, 2)
        return list(dict.fromkeys(up.Variable(self.random.choice("xyX"), own) for own in kinds))

    def condition(self, scope: list[Any], depth: int, *, under_exists: bool = False) -> Any:
        def part(more: list[Any] | None = None, *, is_exists: bool = False) -> Any:
            inner = scope + (more or [])
            return self.condition(inner, depth - 1, under_exists=under_exists or is_exists)

        choice = self.random.randrange(8, 20) if depth == 0 else self.random.randrange(12)
        if choice < 5:
            connective = [up.And, up.Or, up.Implies, up.Iff, up.And][choice]
            return connective(part(), part())
        if choice < 7:
            bound = self.variables(1)
            return [up.Exists, up.Forall][choice - 5](part(bound, is_exists=choice == 5), *bound)
        if choice == 7:
            return up.Not(part())
        if choice == 8:
            # The simulator drops a quantifier whose variable is not used, also over no objects.
            nothing = up.Variable("x", self.unowned)
            quantifier = self.random.choice([up.Exists, up.Forall])
            constants = [up.TRUE(), up.FALSE(), up.LE(1, 2), up.Equals(up.Plus(1, 1), 3)]
            return self.random.choice([*constants, quantifier(self.of_unowned(nothing), nothing)])
        if choice == 9:
            # It also solves an equation under `exists` for the variable, whatever the types.
            free = [own for own in scope if not (under_exists and isinstance(own, up.Variable))]
            kind = self.random.choice(self.types)
            return up.Equals(self.term(free, kind), self.term(free, kind))
        return self.atom(scope) if choice % 3 else up.Not(self.atom(scope))

    def action(self) -> Any:
        parameters = dict(zip("xX", self.some(self.types, 0, 2), strict=False))
        action = up.InstantaneousAction(next(self.names), **parameters)
        scope = list(action.parameters)
        for _ in range(self.random.randint(0, 1)):
            action.add_precondition(self.condition(scope, self.random.randint(0, 2)))
        for _ in range(self.random.randint(1, 3)):
            each = self.variables(1) if self.random.random() < 0.3 else []
            value, condition = (
                self.condition(scope + each, 1) if self.random.random() < 0.3 else plain
                for plain in (self.random.random() < 0.6, True)
            )
            action.add_effect(self.atom(scope + each), value, condition, forall=each)
        return action

    def metric(self) -> None:
        choice = self.random.randrange(4)
        if choice == 0:
            self.problem.add_quality_metric(up.MinimizeSequentialPlanLength())
        elif choice == 1:
            prices = [self.fluent(kind) for kind in (up.IntType(), up.RealType())]

            def cost(scope: list[Any]) -> Any:
                first, second = (self.atom(scope, own) for own in self.some(prices, 2, 2))
                compound = [up.Plus(first, 1), up.Times(first, second), up.Minus(3, first)]
                return self.random.choice([0, 5, Fraction(1, 2), first, first, *compound])

            listed = self.some(self.problem.actions, 0, 3)
            costs = {action: cost(list(action.parameters)) for action in listed}
            self.problem.add_quality_metric(up.MinimizeActionCosts(costs, default=cost([])))


def has_cost(problem: Any, state: Any, action: Any, objects: Any) -> bool:
    for metric in problem.quality_metrics:
        if metric.is_minimize_action_costs():
            binding = dict(zip(action.parameters, objects, strict=True))
            cost = metric.get_action_cost(action).substitute(binding)
            try:
                StateEvaluator(problem).evaluate(cost, state)
            except UPException:
                return False
    return True


def explore(problem: Any, *, with_costs: bool) -> bool | None:
    """Walks the simulator's states and those of the translation side by side, which must agree in
    their actions and goals. Whether there is a plan; None if there are too many states to tell."""
    translation = Translation(problem, Deadline(), with_costs=with_costs)
    task = Domain(translation.domain()).task(translation.problem())
    simulator = UPSequentialSimulator(problem, error_on_failed_checks=False)
    atoms = [
        fluent(*objects)
        for fluent in problem.fluents
        if fluent.type.is_bool_type()
        for objects in itertools.product(*(problem.objects(own.type) for own in fluent.signature))
    ]
    # The simulator's own list of them fails on some static preconditions.
    ground_actions = [
        (action, tuple(map(up.ObjectExp, objects)))
        for action in problem.actions
        for objects in itertools.product(*(problem.objects(own.type) for own in action.parameters))
    ]
    pairs, seen, has_plan = [(simulator.get_initial_state(), task.initial_state)], {}, False
    for theirs, ours in pairs:
        values = tuple(theirs.get_value(atom) for atom in atoms)
        if ours in seen:
            assert seen[ours] == values
            continue
        assert values not in seen.values()
        if len(seen) == MOST_STATES:
            return has_plan or None
        seen[ours] = values
        assert simulator.is_goal(theirs) == task.is_goal(ours)
        has_plan |= task.is_goal(ours)
        actions = task.applicable_actions(ours)
        steps = translation.plan(map(str, actions)).actions
        assert {(step.action.name, step.actual_parameters) for step in steps} == {
            (action.name, objects)
            for action, objects in ground_actions
            if simulator.is_applicable(theirs, action, objects)
            and (not with_costs or has_cost(problem, theirs, action, objects))
        }
        for step, action in zip(steps, actions, strict=True):
            pairs.append((simulator.apply(theirs, step), task.apply(ours, action)))
    return has_plan


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_engine_agrees_with_the_simulator() -> None:
    features, statuses = set(), set()
    for seed in range(COUNT):
        problem = Maker(seed).problem
        features |= problem.kind.features
        result = SketchEngine(shorten=seed % 5 == 0).solve(problem)
        statuses.add(result.status)
        case = f"seed {seed}: {result.log_messages}\n{problem}"
        try:
            has_plan = explore(problem, with_costs=True)
            has_free_plan = has_plan or explore(problem, with_costs=False)
        except AssertionError as error:
            raise AssertionError(case) from error
        allowed = {
            Status.SOLVED_SATISFICING: has_plan is not False,
            Status.UNSOLVABLE_INCOMPLETELY: not has_plan and has_free_plan is not False,
            Status.UNSOLVABLE_PROVEN: not has_free_plan,
        }
        assert allowed.get(result.status), case
    # The library takes no fluent in an assignment for static.
    features.add("STATIC_FLUENTS_IN_BOOLEAN_ASSIGNMENTS")
    assert features == SketchEngine.supported_kind().features
    assert statuses >= {Status.SOLVED_SATISFICING, Status.UNSOLVABLE_PROVEN}
