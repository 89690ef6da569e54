"""Learning from logs alone, and driving an agent."""

import pytest

import learn_sketch
from learn_sketch import Controller, Domain, InputError, Sketch, Trace

LAMPS = Trace(
    [
        {("at", "a"), ("dark", "a"), ("dark", "b")},
        ["(at a)", "lit(a)", "dark b"],
        {("at", "b"), ("lit", "a"), ("dark", "b")},
        {("at", "b"), ("lit", "a"), ("lit", "b")},
    ],
    [("light", "a"), "(go a b)", ["light", "b"]],
)


def solved(task, sketch):
    """The trace of a controller whose actions all succeed."""
    controller, states, actions = Controller(sketch, task), [task.initial_state], []
    while action := controller.step(states[-1]).action:
        states.append(task.apply(states[-1], action))
        actions.append(action)
    return Trace(states, actions)


@pytest.fixture
def bed(garden):
    return Domain(garden).task(garden / "train" / "bed.pddl")


def test_a_domain_is_learned_from_lists_and_says_what_it_took_for_the_goal():
    domain = Domain.from_traces([(LAMPS.states, LAMPS.actions)])
    assert domain.text == Domain.from_traces(LAMPS).text
    assert "the atoms of `lit` in its last state" in str(domain.actions)
    assert Domain.from_traces(LAMPS, goal="at").actions.to_dict()["goal"] == ["at"]
    task = domain.task(domain.problem(["at x", "dark x", "dark y"], ["lit y"]))
    assert list(map(str, task.applicable_actions(task.initial_state))) == ["(light x)"]


def test_a_bad_trace_is_refused_with_its_step():
    with pytest.raises(InputError, match="step 3: the state after this action is missing"):
        Domain.from_traces(Trace(LAMPS.states[:-1], LAMPS.actions))
    with pytest.raises(TypeError, match="true atoms"):
        Domain.from_traces(Trace([{"dark a": False}]))


def test_a_trace_is_a_plan_with_its_actions_or_without(garden, bed, by_hand):
    trace = solved(bed, by_hand)
    for plan in trace, Trace(trace.states):
        assert learn_sketch.learn(garden, [bed], plans=plan, max_width=1, stress=False).sketch
    with pytest.raises(InputError, match="no action of the domain leads"):
        learn_sketch.learn(garden, [bed], plans=Trace([trace.states[0], trace.states[-1]]))


def test_the_controller_keeps_its_path_until_the_world_leaves_it(bed, by_hand):
    controller, start = Controller(by_hand, bed), bed.initial_state
    first = controller.step(start.atoms | bed.static_atoms)
    subgoal = controller.subgoal
    assert first == ("act", subgoal.actions[0]) and subgoal == by_hand.next_subgoal(start)
    for state, action in zip(subgoal.path, subgoal.actions, strict=False):
        # The second time, the action has failed.
        for _ in range(2):
            assert controller.step([list(atom) for atom in state.atoms]).action == action
    assert controller.searches == 1
    elsewhere = next(own for own in bed.states() if own not in subgoal.path)
    assert controller.step(elsewhere.atoms).action in bed.applicable_actions(elsewhere)
    assert controller.searches == 2


def test_the_controller_tells_the_goal_from_being_stuck(garden, bed, by_hand):
    no_rules = Controller(Sketch.parse("n = n_goals\n", garden), bed, max_width=0)
    assert no_rules.step(bed.initial_state) == ("stuck", None)
    assert no_rules.step(solved(bed, by_hand).states[-1].atoms) == ("goal", None)
    with pytest.raises(InputError, match="no predicate `raining`"):
        no_rules.step([("raining",)])
