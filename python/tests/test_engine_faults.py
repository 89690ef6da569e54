"""What the engine must get right although the library's own PDDL writer and planners do not."""

from __future__ import annotations

import functools
import inspect
from pathlib import Path
from typing import Any

import pytest
from unified_planning import shortcuts as up
from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.environment import Environment
from unified_planning.io import PDDLReader

import learn_sketch.up
from learn_sketch import Sketch
from learn_sketch._up import clock, validation
from learn_sketch._up.translation import Translation

Room = up.UserType("room")
SOLVED, UNSOLVABLE = Status.SOLVED_SATISFICING, Status.UNSOLVABLE_PROVEN


def solve(problem: Any, timeout: float | None = None, **params: Any) -> Any:
    return learn_sketch.up.SketchEngine(**params).solve(problem, timeout=timeout)


def lamp(value: Any = True, goal: Any = lambda on: on(), *, lit: bool = False) -> Any:
    """`switch` sets `on` to `value`."""
    problem = up.Problem("lamp")
    problem.add_objects([up.Object("hall", Room), up.Object("attic", Room)])
    on = problem.add_fluent("on", default_initial_value=lit)
    switch = up.InstantaneousAction("switch")
    switch.add_effect(on, value)
    problem.add_action(switch)
    problem.add_goal(goal(on))
    return problem


def test_an_assigned_expression_may_be_false() -> None:
    same = up.Equals(up.Object("hall", Room), up.Object("attic", Room))
    assert solve(lamp(same)).status == UNSOLVABLE
    assert solve(lamp(same, up.Not, lit=True)).status == SOLVED


def test_a_goal_may_be_constant() -> None:
    assert solve(lamp(goal=lambda on: up.Or(on, up.Not(on)))).plan.actions == []
    assert solve(lamp(goal=lambda on: up.And(on, up.Not(on)))).status == UNSOLVABLE


def test_long_chains_of_connectives_stay_small() -> None:
    for connective, length in [(up.And, 2001), (up.Or, 2001), (up.Iff, 41)]:
        chain = functools.partial(functools.reduce, connective)
        assert (
            solve(lamp(goal=lambda on, n=length, chain=chain: chain([on()] * n))).status == SOLVED
        )


def test_a_type_named_object_is_one_among_others() -> None:
    problem, thing = lamp(), up.UserType("object")
    cup, each = problem.add_object("cup", thing), up.Variable("x", thing)
    problem.add_goal(up.Forall(up.Equals(each, cup), each))
    assert solve(problem).status == SOLVED


@pytest.mark.filterwarnings("ignore:We cannot establish")
def test_a_number_that_nothing_uses_does_not_make_a_problem_numeric(monkeypatch: Any) -> None:
    problem = lamp()
    toll = problem.add_fluent("toll", up.IntType(), default_initial_value=2)
    # This is the kind that versions after 1.3 give it.
    kind = problem.kind
    kind.set_fluents_type("INT_FLUENTS")
    kind.set_problem_type("SIMPLE_NUMERIC_PLANNING")
    monkeypatch.setattr(type(problem), "kind", kind)
    with up.OneshotPlanner(name="learn-sketch") as engine:
        assert engine.solve(problem).status == SOLVED
        problem.add_goal(toll() >= 2)
        assert engine.solve(problem).status == Status.UNSUPPORTED_PROBLEM


def test_a_missing_cost_is_named() -> None:
    problem = lamp()
    problem.add_quality_metric(up.MinimizeActionCosts({}))
    result = solve(problem)
    assert result.status == Status.UNSUPPORTED_PROBLEM
    assert "switch" in result.log_messages[-1].message


@pytest.mark.parametrize(("price", "status"), [(3, SOLVED), (None, Status.UNSOLVABLE_INCOMPLETELY)])
def test_a_default_cost_may_name_an_object(price: int | None, status: Status) -> None:
    problem = lamp()
    fluent = problem.add_fluent("price", up.IntType(), default_initial_value=price, r=Room)
    problem.add_quality_metric(up.MinimizeActionCosts({}, default=fluent(problem.object("hall"))))
    assert solve(problem).status == status


def test_a_plan_that_the_validator_refuses_is_not_returned(monkeypatch: pytest.MonkeyPatch) -> None:
    plan = Translation.plan
    monkeypatch.setattr(Translation, "plan", lambda self, lines: plan(self, []))
    result = solve(lamp())
    assert (result.status, result.plan) == (Status.INTERNAL_ERROR, None)


def test_a_problem_may_have_an_environment_of_its_own() -> None:
    environment = Environment()
    room = environment.type_manager.UserType("room")
    problem = up.Problem("lamp", environment)
    hall = problem.add_object(up.Object("hall", room, environment))
    on = up.Fluent("on", environment.type_manager.BoolType(), environment=environment, r=room)
    problem.add_fluent(on, default_initial_value=False)
    switch = up.InstantaneousAction("switch", _env=environment, r=room)
    switch.add_effect(on(switch.r), True)
    problem.add_action(switch)
    problem.add_goal(on(hall))
    assert solve(problem).status == SOLVED


class Countdown(clock.Deadline):
    """Passes at the hundredth look."""

    looks = 0

    def check(self) -> None:
        self.looks += 1
        if self.looks >= 100:
            raise clock.OutOfTime


def crowd() -> Any:
    """Its goal and its initial state each speak of 64 million triples."""
    problem = lamp()
    problem.add_objects(up.Object(f"r{number}", Room) for number in range(400))
    near = problem.add_fluent("near", default_initial_value=True, a=Room, b=Room, c=Room)
    rooms = [up.Variable(name, Room) for name in "abc"]
    problem.add_goal(up.Forall(near(*rooms), *rooms))
    return problem


def test_the_deadline_covers_writing_and_validating() -> None:
    problem = crowd()
    with pytest.raises(clock.OutOfTime):
        Translation(problem, Countdown()).problem()
    plan = Translation(problem, clock.Deadline()).plan(["(switch)"])
    with pytest.raises(clock.OutOfTime):
        validation.fault_of(plan, problem, Countdown())
    assert solve(problem, timeout=0.05).status == Status.TIMEOUT


def test_learning_leaves_a_training_problem_that_is_too_large_to_write() -> None:
    assert solve(lamp(), train=crowd(), learn_time_limit=0.05).status == SOLVED


@pytest.mark.filterwarnings("error::UserWarning")
def test_the_parallel_planner_passes_its_timeout_on() -> None:
    planner = up.OneshotPlanner(names=["learn-sketch"])
    assert planner.solve(lamp(), timeout=0).status == Status.TIMEOUT
    assert planner.solve(lamp(), timeout=600).status == SOLVED


def test_what_is_not_used_gets_a_warning() -> None:
    engine, problem = learn_sketch.up.SketchEngine(), lamp()
    unused = {"heuristic": lambda state: 0, "warm_start_plan": engine.solve(problem).plan}
    for name in unused.keys() & inspect.signature(engine.solve).parameters:
        with pytest.warns(UserWarning, match=name):
            engine.solve(problem, **{name: unused[name]})


KICKS = """(define (domain kicks) (:requirements :strips :typing) (:types ball size)
  (:constants small - size)
  (:predicates (placed ?b - ball) (goal ?b - ball) (is ?b - ball ?s - size))
  (:action place :parameters (?b - ball) :precondition (and) :effect (placed ?b))
  (:action kick :parameters (?b - ball) :precondition (placed ?b) :effect (goal ?b)))"""


def kicks(count: int, goal: str = "goal") -> str:
    balls = [f"b{number}" for number in range(count)]
    return f"""(define (problem p) (:domain kicks) (:objects {" ".join(balls)} - ball)
      (:init (is b0 small)) (:goal (and {" ".join(f"({goal} {ball})" for ball in balls)})))"""


@pytest.mark.parametrize("goal", ["goal", "goal_"])
def test_files_and_sketches_keep_their_names_and_constants(tmp_path: Path, goal: str) -> None:
    # `goal_` is how the library's writer spells it.
    problem = PDDLReader().parse_problem_string(KICKS, kicks(5))
    for count in (2, 3):
        (tmp_path / f"p{count}.pddl").write_text(kicks(count, goal))
    left = f"c_and(c_primitive({goal}_g,0),c_not(c_or(c_primitive({goal},0),c_one_of(small))))"
    sketch = Sketch.parse(f"sketch 1\nwidth 1\nn = n_count({left})\n{{n>0}} -> {{n-}}")
    for params in [{"train": tmp_path}, {"sketch": sketch}]:
        assert solve(problem, **params).metrics["solved_by"] == "sketch"
