"""Looking into a task, evaluating features, and giving one as a function."""

from __future__ import annotations

import math
import pickle

import pytest

import learn_sketch
from learn_sketch import Sketch, Source, State, Task

DOMAIN = """(define (domain lamps) (:types lamp - thing room) (:predicates (lit ?l - lamp)
    (in ?l - lamp ?r - room) (dark))
    (:action light :parameters (?l - lamp) :effect (and (lit ?l) (not (dark)))))"""
PROBLEM = """(define (problem two) (:domain lamps) (:objects a b - lamp hall - room)
    (:init (dark) (in a hall)) (:goal (and (lit a) (lit b) (not (dark)))))"""
SKETCH = 'width 0  n = n_procedure("unlit lamps")  {n>0} -> {n-}'


def lamps() -> tuple[learn_sketch.Domain, Task]:
    domain = learn_sketch.Domain(Source("domain", DOMAIN))
    return domain, domain.task(Source("two", PROBLEM))


def unlit(state: State) -> int:
    return len(state.task.goal - state.atoms)


def test_a_task_shows_its_types_static_atoms_goal_and_states() -> None:
    task = lamps()[1]
    assert task.types["thing"] == ["a", "b"] and task.types["room"] == ["hall"]
    assert task.static_atoms == {("in", "a", "hall")}
    assert (task.goal, task.negative_goal) == ({("lit", "a"), ("lit", "b")}, {("dark",)})
    states = task.states()
    assert len(set(states)) == 4 and states[0] == task.initial_state
    with pytest.raises(learn_sketch.LimitError):
        task.states(max_states=2)


def test_a_state_gives_the_value_of_a_formula_or_an_expression() -> None:
    state = lamps()[1].initial_state
    assert state.value("(count (?l - lamp) (not (lit ?l)))") == 2
    assert state.value("(exists (?l ?r) (in ?l ?r))") is True
    assert state.value("n_concept_distance(c_bot,r_top,c_top)") == math.inf
    with pytest.raises(learn_sketch.InputError, match="did you mean `lit`"):
        state.value("(count (?l) (lid ?l))")


def test_a_function_is_a_feature_like_any_other() -> None:
    domain, task = lamps()
    sketch = pickle.loads(pickle.dumps(Sketch.parse(SKETCH, domain, {"n": unlit})))
    assert sketch.values(task.initial_state).tolist() == [2]
    assert sketch.solve(task).plan == ["(light a)", "(light b)"]
    assert sketch.check([task]).width == 0
    [rule] = sketch.explain([task]).rules
    assert rule["fired"] == 2 and rule["needed"]
    with pytest.raises(ValueError, match="does not declare `m"):
        Sketch.parse(SKETCH, domain, {"m": unlit})


def test_what_a_function_raises_or_gets_wrong_ends_the_call() -> None:
    domain, task = lamps()
    for function, error in [
        (lambda state: 1 // 0, ZeroDivisionError),
        (lambda state: -1, ValueError),
        (lambda state: len(state.task.successors(state)), TypeError),
    ]:
        sketch = Sketch.parse(SKETCH, domain, {"n": function})
        with pytest.raises(error):
            sketch.solve(task)
        with pytest.raises(error):
            sketch.values(task.initial_state)


def test_a_feature_has_a_formula_with_its_values() -> None:
    domain, task = lamps()
    sketch = Sketch.parse("n = n_count(c_primitive(in,1))", domain)
    formula = sketch.features[0].formula
    assert formula == "(count (?r - room) (exists (?l - lamp) (in ?l ?r)))"
    assert task.initial_state.value(formula) == 1
    assert formula in sketch.export("html")
