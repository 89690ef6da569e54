"""Problems like the examples: the laws, made problems, the stress, and hardening."""

import pickle
from pathlib import Path

import pytest

from learn_sketch import Domain, Generator, InputError, learn

GARDEN = Path(__file__).parents[2] / "docs" / "examples" / "garden"
TWO = [GARDEN / "train" / "pot.pddl", GARDEN / "train" / "bed.pddl"]


def test_learning_mends_what_the_examples_alone_leave_open() -> None:
    generator = Generator(GARDEN, TWO)
    first = learn(GARDEN, TWO, max_width=1, stress=False)
    assert first.sketch and first.stress is None
    failure = pickle.loads(pickle.dumps(generator.stress(first.sketch, effort=1))).counterexample
    assert first.sketch.validate(failure.source, seed=failure.seed).problems[0].status == "stuck"

    mended = learn(GARDEN, TWO, effort=1)
    assert mended.sketch and mended.stress and mended.stress.status == "survived"
    assert mended.sketch.validate([failure.source, *generator.tests(2)]).all_solved
    assert generator.stress(mended.sketch, all_up_to=3).status == "exhausted"


def test_laws_can_be_edited_and_need_no_example() -> None:
    laws = Generator(GARDEN).laws()
    assert "`path` is symmetric." in [law.sentence for law in laws.laws]
    alone = Domain(GARDEN / "domain.pddl")
    generator = Generator(alone, laws=laws.file + "single (grows _ ?x)\n")
    made = generator.generate(10, seed=3)
    assert made.plan and made.objects == 10
    own, other = generator.laws([made.source, TWO[1]]).problems
    assert own.doubtful_only and not other.doubtful_only
    with pytest.raises(InputError, match="did you mean `unique`"):
        Generator(alone, laws="laws 1\nuniqe (at _)\n")


def row(size: int, seed: int) -> str:
    """A garden with a plant at each place of a row."""
    ends = range(1, max(size // 2, 2))
    objects = "".join(f" x{end} - place p{end} - plant" for end in ends)
    atoms = "".join(f"(path x{n - 1} x{n}) (path x{n} x{n - 1}) (grows p{n} x{n})" for n in ends)
    goals = "".join(f"(watered p{end})" for end in ends)
    return (
        f"(define (problem row) (:domain garden) (:objects x0 - place{objects})"
        f"(:init (well x0) (at x{seed % 2}) {atoms}) (:goal (and {goals})))"
    )


def test_a_function_takes_the_place_of_the_laws() -> None:
    made = Generator(GARDEN, generator=row).generate(8, seed=1)
    assert made.plan and made.pddl.startswith(row(8, 1))
    learned = learn(GARDEN, TWO[0], max_width=1, effort=1, generator=row)
    assert learned.sketch and learned.sketch.validate(row(30, 0)).all_solved
    with pytest.raises(InputError, match="ZeroDivisionError"):
        Generator(GARDEN, generator=lambda size, seed: str(size / seed)).generate(5)
