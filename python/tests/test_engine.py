"""The engine for unified-planning, on problems that are built with that library."""

import io
from fractions import Fraction

import pytest
from unified_planning import shortcuts as up
from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.engines import ValidationResultStatus

import learn_sketch.up
from learn_sketch import Sketch

Place, Plant = up.UserType("Place"), up.UserType("Plant")


def garden(size, *, with_well=True):
    """Places in a row, with a plant at each and a well at the first. The names are no PDDL."""
    problem = up.Problem(f"Garden {size}")
    at, well, full, watered, path, grows = (
        problem.add_fluent(name, default_initial_value=False, **parameters)
        for name, parameters in {
            "at": {"x": Place},
            "well": {"x": Place},
            "full": {},
            "watered": {"p": Plant},
            "path": {"x": Place, "y": Place},
            "grows": {"p": Plant, "x": Place},
        }.items()
    )
    walk = up.InstantaneousAction("Walk On", x=Place, y=Place)
    walk.add_precondition(at(walk.x) & (path(walk.x, walk.y) | path(walk.y, walk.x)))
    walk.add_effect(at(walk.x), False)
    walk.add_effect(at(walk.y), True)
    fill = up.InstantaneousAction("fill", x=Place)
    fill.add_precondition(at(fill.x) & well(fill.x) & ~full())
    fill.add_effect(full, True)
    water = up.InstantaneousAction("water", p=Plant, x=Place)
    water.add_precondition(at(water.x) & grows(water.p, water.x) & full())
    water.add_effect(watered(water.p), True)
    water.add_effect(full, False)
    problem.add_actions([walk, fill, water])

    places = [problem.add_object(f"Bed #{number}", Place) for number in range(size)]
    for number, place in enumerate(places):
        plant = problem.add_object(f"{number}. plant", Plant)
        problem.set_initial_value(grows(plant, place), True)
        problem.set_initial_value(path(places[number - 1], place), number > 0)
        problem.add_goal(watered(plant))
    problem.set_initial_value(at(places[-1]), True)
    problem.set_initial_value(well(places[0]), with_well)
    return problem


def solve(problem, timeout=None, **params):
    with up.OneshotPlanner(name="learn-sketch", params=params) as planner:
        return planner.solve(problem, timeout=timeout)


def assert_solved(problem, result, by):
    assert (result.status, result.metrics["solved_by"]) == (Status.SOLVED_SATISFICING, by)
    with up.PlanValidator(name="sequential_plan_validator") as validator:
        assert validator.validate(problem, result.plan).status == ValidationResultStatus.VALID


def test_without_a_sketch_bfws_solves():
    problem = garden(4)
    with up.OneshotPlanner(problem_kind=problem.kind) as planner:
        assert planner.name == learn_sketch.up.NAME
        assert_solved(problem, planner.solve(problem), "bfws")


def test_a_given_sketch_solves(repository):
    problem, path = garden(6), repository / "docs" / "examples" / "garden" / "by-hand.sketch"
    for sketch in [path, Sketch.load(path)]:
        assert_solved(problem, solve(problem, sketch=sketch), "sketch")


def test_a_sketch_is_learned_once():
    log = io.StringIO()
    params = {"train": [garden(2), garden(3), garden(4)]}
    with up.OneshotPlanner(name="learn-sketch", params=params) as planner:
        for problem in [garden(7), garden(8)]:
            assert_solved(problem, planner.solve(problem, output_stream=log), "sketch")
        assert len(planner.sketch.rules) == 2
    assert log.getvalue().count("Learned a sketch") == 1


def test_bfws_takes_over_from_a_stuck_sketch():
    problem, narrow = garden(3), Sketch.parse("sketch 1\nwidth 0\n")
    assert_solved(problem, solve(problem, sketch=narrow), "bfws")
    result = solve(problem, sketch=narrow, fallback=False)
    assert (result.status, result.plan) == (Status.UNSOLVABLE_INCOMPLETELY, None)


def test_a_problem_without_a_plan_is_proved_so():
    result = solve(garden(3, with_well=False))
    assert (result.status, result.plan) == (Status.UNSOLVABLE_PROVEN, None)


def lamps(count):
    """Lamps in a row are switched in pairs, so one is never lit alone. That is slow to show."""
    problem = up.Problem("lamps")
    lit = [problem.add_fluent(f"lit{at}", default_initial_value=False) for at in range(count)]
    for at in range(count - 1):
        switch = up.InstantaneousAction(f"switch{at}")
        for lamp in lit[at : at + 2]:
            switch.add_effect(lamp, True, condition=up.Not(lamp))
            switch.add_effect(lamp, False, condition=lamp)
        problem.add_action(switch)
    problem.add_goal(up.And(lit[0], *map(up.Not, lit[1:])))
    return problem


def test_limits_have_their_statuses():
    endless = {"sketch": Sketch.parse("sketch 1\n"), "max_width": 12}
    assert solve(lamps(50), timeout=0.5, **endless).status == Status.TIMEOUT
    assert solve(garden(30), timeout=0).status == Status.TIMEOUT
    assert solve(garden(30), timeout=0, train=garden(3)).status == Status.TIMEOUT
    assert solve(garden(30), memory_limit=1, **endless).status == Status.MEMOUT


def test_an_unsupported_problem_is_refused():
    problem = garden(2)
    litres = problem.add_fluent("litres", up.IntType(), default_initial_value=0)
    problem.action("fill").add_increase_effect(litres, 1)
    problem.add_goal(litres() >= 2)
    assert not learn_sketch.up.SketchEngine.supports(problem.kind)
    with pytest.warns(UserWarning, match="cannot establish"):
        result = solve(problem)
    assert (result.status, result.plan) == (Status.UNSUPPORTED_PROBLEM, None)
    assert "INCREASE_EFFECTS" in result.log_messages[0].message


@pytest.mark.filterwarnings("ignore:We cannot establish whether sequential_plan_validator")
def test_every_supported_kind_is_solved():
    problem = garden(2)
    tree = problem.add_object("oak", up.UserType("Tree", Plant))
    watered, full, well = map(problem.fluent, ["watered", "full", "well"])
    wet, dry = (problem.add_fluent(name, default_initial_value=False) for name in ["wet", "dry"])
    depth = problem.add_fluent("depth", up.IntType(), x=Place)
    problem.set_initial_value(depth(problem.object("Bed #0")), 3)
    plant, place = up.Variable("q", Plant), up.Variable("z", Place)
    flood = up.InstantaneousAction("flood", x=Place)
    flood.add_precondition(up.Exists(well(place) & up.Equals(place, flood.x), place))
    flood.add_effect(watered(plant), True, condition=full, forall=[plant])
    flood.add_effect(wet, full)
    flood.add_effect(dry, ~well(flood.x))
    problem.add_action(flood)
    problem.add_goal(wet() & ~dry() & watered(tree) & up.Forall(watered(plant), plant))

    costly, short = problem.clone(), problem.clone()
    flood = costly.action("flood")
    costs = {flood: depth(flood.x), costly.action("fill"): up.Real(Fraction(1, 2))}
    costly.add_quality_metric(up.MinimizeActionCosts(costs, default=1))
    short.add_quality_metric(up.MinimizeSequentialPlanLength())
    # The library takes the static `well` in the assignment to `dry` for a fluent like any other.
    used = costly.kind.features | short.kind.features | {"STATIC_FLUENTS_IN_BOOLEAN_ASSIGNMENTS"}
    assert used == learn_sketch.up.SketchEngine.supported_kind().features
    for own in [costly, short]:
        assert_solved(own, solve(own), "bfws")
