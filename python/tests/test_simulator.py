"""A simulator in Python takes the place of PDDL."""

import itertools

import pytest

import learn_sketch
from learn_sketch import InputError


class Ring(learn_sketch.Simulator):
    """A guard walks a ring of rooms, and must switch off the lamp in each."""

    fluents = {"at": 1, "dark": 1}
    statics = {"door": 2}

    def __init__(self, size):
        rooms = [f"room{number}" for number in range(size)]
        doors = [("door", *pair) for pair in zip(rooms, rooms[1:] + rooms[:1], strict=True)]
        super().__init__(rooms, goal=[("dark", room) for room in rooms], facts=doors)

    def initial_state(self):
        return {("at", "room0")}

    def successors(self, state):
        (here,) = (room for predicate, room in state if predicate == "at")
        yield state | {("dark", here)}
        for _, first, second in self.facts:
            if here in (first, second):
                yield state ^ {("at", first), ("at", second)}


@pytest.fixture(scope="module")
def result():
    return learn_sketch.learn([Ring(3), Ring(5)])


def test_a_sketch_of_small_rings_solves_a_large_one(result):
    assert (result.status, result.evidence.proved) == ("minimal", 2)
    ring = Ring(30)
    solution = result.sketch.solve(ring)
    path = [state.atoms for state in solution.states]
    assert (solution.status, solution.plan_length, len(path)) == ("solved", 59, 60)
    assert ring.is_goal(path[-1])
    assert all(after in ring.successors(before) for before, after in itertools.pairwise(path))
    assert result.sketch.check(Ring(4)).width == 1


def test_its_task_can_be_stepped_through(result):
    task = Ring(4).task()
    assert len(task.successors(task.initial_state)) == 3
    subgoal = result.sketch.next_subgoal(task.initial_state)
    assert subgoal.state.atoms == {("at", "room0"), ("dark", "room0")}
    assert result.sketch.accepts(task.initial_state, subgoal.state)
    with pytest.raises(TypeError, match="no actions"):
        task.applicable_actions(task.initial_state)


def test_it_may_have_a_goal_test_of_its_own(result):
    class Lazy(Ring):
        def is_goal(self, state):
            return len(state) == 3

    assert result.sketch.solve(Lazy(9)).plan_length == 3


def test_its_exception_reaches_the_caller(result):
    class Broken(Ring):
        def successors(self, state):
            if len(state) > 2:
                raise KeyError("no torch")
            return super().successors(state)

    for call in [learn_sketch.learn, result.sketch.solve, result.sketch.check]:
        with pytest.raises(KeyError, match="no torch"):
            call(Broken(4))


@pytest.mark.parametrize(
    ("atom", "error", "message"),
    [
        (("drak", "room0"), InputError, "did you mean `dark`"),
        (("dark", "attic"), InputError, "`attic` is not declared"),
        ("dark", TypeError, "a tuple of strings"),
        (("dark", 0), TypeError, "a tuple of strings"),
    ],
)
def test_a_wrong_atom_is_explained(atom, error, message):
    class Wrong(Ring):
        def successors(self, state):
            return [state | {atom}]

    with pytest.raises(error, match=message):
        learn_sketch.learn(Wrong(2))


def test_a_path_that_does_not_replay_is_not_solved(result):
    class Forgetful(Ring):
        calls = 0

        def successors(self, state):
            self.calls += 1
            return super().successors(state) if self.calls == 1 else []

    solution = result.sketch.solve(Forgetful(1))
    assert solution.status == "error"
    assert "does not replay" in solution.explanation
