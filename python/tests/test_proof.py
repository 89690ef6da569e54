"""Theorems for problems of every size."""

import pickle

import pytest

import learn_sketch
from learn_sketch import Generator, Sketch, Source

PAIR = Source(
    "pair",
    """(define (problem pair) (:domain delivery) (:objects a - cell t u - truck p - package)
    (:init (at t a) (at u a) (empty t) (empty u) (at p a)) (:goal (at p a)))""",
)


def test_a_proved_sketch_keeps_its_theorem_and_follows_its_methods():
    sketch = Sketch.load("sigma5", "delivery")
    proof = sketch.prove(problems=[PAIR], obligations=True)
    assert (proof.status, proof.width, sketch.theorem) == ("proved", 1, None)
    assert [method.rule for method in proof.methods] == [1, 2]
    assert proof.problems[0].breaks == ["there is at most one truck"]
    assert proof.obligations and all("(check-sat)" in own for own in proof.obligations)

    proved = pickle.loads(pickle.dumps(proof.sketch))
    assert proved.theorem.premises == proof.premises
    problem = Generator("delivery").generate(20).source
    solution = learn_sketch.solve("delivery", problem, sketch=proved, search="methods")
    assert solution.solved and solution.covered
    assert sketch.solve(PAIR).covered is None
    with pytest.raises(ValueError, match="no methods"):
        learn_sketch.solve("delivery", PAIR, sketch=sketch, search="methods")


def test_a_refuted_sketch_comes_with_a_problem_that_has_a_plan():
    sketch = Sketch.load("sigma2", "delivery")
    proof = sketch.prove(max_width=1)
    assert proof.status == "refuted" and proof.counterexample.plan
    failure = proof.counterexample
    assert sketch.solve(failure.source, max_width=1, seed=failure.seed).status == "stuck"


def test_learning_ends_with_a_theorem():
    assert learn_sketch.learn("delivery", max_width=1).proof.status == "proved"
