"""Stepping through a task, and asking a sketch about its states."""

import numpy as np
import pytest

from learn_sketch import Domain, InputError, LimitError, Sketch


@pytest.fixture(scope="module")
def bed(garden):
    """Places x1 to x4 in a row. The well is at x1, the gardener and p2 at x2, and p1 at x4."""
    return Domain(garden).task(garden / "train" / "bed.pddl")


def walk(task, *lines):
    states = [task.initial_state]
    for line in lines:
        states.append(task.apply(states[-1], task.action(line)))
    return states


def test_actions_lead_to_successors(bed):
    state = bed.initial_state
    actions = bed.applicable_actions(state)
    assert state.atoms == {("at", "x2")}
    assert [(a.name, a.objects) for a in actions] == [
        ("walk", ("x2", "x1")),
        ("walk", ("x2", "x3")),
    ]
    assert bed.successors(state) == [bed.apply(state, action) for action in actions]
    assert {bed.state([("at", "x1")]): "here"}[bed.successors(state)[0]] == "here"


def test_a_plan_ends_in_the_first_goal_state(bed, by_hand):
    states = walk(bed, *by_hand.solve(bed).plan)
    assert [bed.is_goal(state) for state in states] == [False] * (len(states) - 1) + [True]


def test_what_does_not_belong_is_refused(bed, by_hand, garden):
    other = Domain(garden).task(garden / "train" / "yard.pddl").initial_state
    with pytest.raises(ValueError, match=r"\(fill x1\) is not applicable"):
        walk(bed, "(fill x1)")
    with pytest.raises(ValueError, match="another task"):
        bed.successors(other)
    with pytest.raises(ValueError, match="another task"):
        bed.apply(bed.initial_state, other.task.applicable_actions(other)[0])
    with pytest.raises(ValueError, match="different tasks"):
        by_hand.accepts(bed.initial_state, other)
    with pytest.raises(InputError, match="x9"):
        bed.state([("at", "x9")])
    with pytest.raises(InputError, match="empty"):
        Sketch.load("sigma2", "delivery").values(other)


def test_values_come_as_arrays(bed, by_hand):
    states = walk(bed, "(walk x2 x1)", "(fill x1)", "(walk x1 x2)", "(water p2 x2)")
    assert by_hand.values(states).tolist() == [[0, 2], [0, 2], [1, 2], [1, 2], [0, 1]]
    assert by_hand.values(states[2]).tolist() == [1, 2]
    assert by_hand.values(states * 200).shape == (1000, 2)
    assert by_hand.values([]).shape == (0, 2)
    assert Sketch.parse("sketch 1\n").values(states).shape == (5, 0)
    distance = "d = n_concept_distance(c_primitive(at,0), r_primitive(path,0,1), c_bot)"
    assert Sketch.parse(distance).values(states[0])[0] == np.inf


def test_states_of_several_tasks_can_be_mixed(bed, by_hand, garden):
    pot = Domain(garden).task(garden / "train" / "pot.pddl")
    states = [bed.initial_state, pot.initial_state, bed.initial_state]
    assert by_hand.values(states)[:, 1].tolist() == [2, 1, 2]


def test_a_pair_is_accepted_by_its_rule(bed, by_hand):
    start, at_well, full, _, watered = walk(
        bed, "(walk x2 x1)", "(fill x1)", "(walk x1 x2)", "(water p2 x2)"
    )
    assert by_hand.accepting_rule(start, full) == 0
    assert by_hand.accepting_rule(full, watered) == 1
    assert by_hand.accepts(start, full)
    assert not by_hand.accepts(start, at_well)


def test_subgoals_retrace_the_plan(bed, by_hand):
    path, rules = [bed.initial_state], []
    while subgoal := by_hand.next_subgoal(path[-1]):
        assert subgoal.path[0] == path[-1]
        path += subgoal.path[1:]
        rules.append(subgoal.rule)
    assert path == walk(bed, *by_hand.solve(bed).plan)
    assert rules == [0, 1, 0, 1]


def test_a_subgoal_may_be_out_of_reach(bed, by_hand, garden):
    assert by_hand.next_subgoal(bed.initial_state, max_width=0) is None
    park = Domain(garden).task(garden / "test" / "park.pddl")
    with pytest.raises(LimitError, match="time limit"):
        Sketch.parse("sketch 1\n").next_subgoal(park.initial_state, max_width=9, time_limit=0.1)


def test_a_state_from_atoms_has_the_derived_ones_that_follow():
    domain = Domain("""(define (domain d) (:predicates (on ?x) (bright))
        (:derived (bright) (exists (?x) (on ?x)))
        (:action flip :parameters (?x) :effect (on ?x)))""")
    task = domain.task("(define (problem p) (:domain d) (:objects a) (:goal (bright)))")
    assert task.is_goal(task.state([("on", "a")]))
    assert task.state([("bright",)]) == task.initial_state
