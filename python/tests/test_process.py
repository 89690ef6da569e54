"""Long calls leave Python responsive, and what they give can go to other processes."""

import copy
import multiprocessing
import os
import pickle
import shutil
import signal
import subprocess
import sys
import threading

import pytest

import learn_sketch
from learn_sketch import Domain, InputError, Sketch, SketchWarning


def test_progress_goes_to_a_function_or_to_standard_error(garden, by_hand, capsys):
    lines, sketches = [], []
    result = learn_sketch.learn(
        garden, stress=False, progress=lines.append, on_sketch=sketches.append
    )
    assert "width 1" in lines[-1]
    assert sketches[-1] == result.sketch
    assert capsys.readouterr() == ("", "")
    by_hand.validate(progress=True, threads=1)
    assert capsys.readouterr().err.rstrip().endswith(" s, 2/2 problems")
    by_hand.solve(garden / "train" / "bed.pddl", progress=lines.append)
    assert lines[-1].endswith(" s, searching")


def test_ctrl_c_ends_learning_with_the_best_sketch():
    seen = []

    def interrupt(sketch):
        seen.append(sketch)
        os.kill(os.getpid(), signal.SIGINT)

    with pytest.warns(SketchWarning, match="interrupted"):
        result = learn_sketch.learn("delivery", max_width=0, on_sketch=interrupt)
    assert result.interrupted
    assert result.cost <= sum(feature.complexity + 1 for feature in seen[0].features)
    assert result.evidence.proved > 0


def test_another_thread_runs_during_a_search_and_can_interrupt_it(garden, tmp_path):
    # The search reads its problem from this pipe, which it could not if it held the GIL.
    pipe = tmp_path / "problem"
    os.mkfifo(pipe)

    def feed_and_interrupt():
        pipe.write_text((garden / "test" / "park.pddl").read_text())
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=feed_and_interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        learn_sketch.solve(garden, pipe, max_width=9)


def test_an_exception_in_a_callback_ends_the_call():
    with pytest.raises(ZeroDivisionError):
        learn_sketch.learn("blocks", max_width=0, grammar="full", progress=lambda line: 1 / 0)


def test_ctrl_c_ends_the_command_as_a_limit(garden):
    words = ["solve", "--domain", garden, "--problem", garden / "test" / "park.pddl"]
    with subprocess.Popen(
        [sys.executable, "-m", "learn_sketch", *words, "--max-width", "9", "--verbose"],
        stderr=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as child:
        assert any("searching" in line for line in child.stderr)
        child.send_signal(signal.SIGINT)
        output, errors = child.communicate()
    assert (child.returncode, output.split(":")[0]) == (3, "limit")
    assert "Traceback" not in errors


def test_everything_survives_pickling(garden, learned, by_hand):
    bed = garden / "train" / "bed.pddl"
    state = Domain(garden).task(bed).initial_state
    for value in [
        learned,
        by_hand,
        by_hand.solve(bed),
        by_hand.validate(),
        by_hand.check(bed),
        by_hand.next_subgoal(state),
        state.task.applicable_actions(state),
    ]:
        for again in [pickle.loads(pickle.dumps(value)), copy.deepcopy(value)]:
            assert (again, str(again)) == (value, str(value))
    assert pickle.loads(pickle.dumps(learned))._repr_html_() == learned._repr_html_()

    with pytest.raises(InputError) as caught:
        Domain("(define (domain")
    again = pickle.loads(pickle.dumps(caught.value))
    assert (str(again), again.line) == (str(caught.value), 1)


def test_a_pickled_sketch_needs_no_files(garden, tmp_path):
    folder = shutil.copytree(garden, tmp_path / "garden")
    pickled = pickle.dumps(Sketch.load(folder / "by-hand.sketch", folder))
    assert pickle.loads(pickled).validate().total == 2
    shutil.rmtree(folder)
    assert pickle.loads(pickled).solve(garden / "train" / "bed.pddl").solved


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_worker_processes_learn_and_solve(garden, learned, method):
    # `learned` has used threads in this process, and a forked one inherits none of them.
    with multiprocessing.get_context(method).Pool(1) as pool:
        again = pool.apply_async(learn_sketch.learn, [garden], {"stress": False}).get(timeout=300)
        problems = Domain(garden).test_problems()
        solutions = pool.map_async(again.sketch.solve, problems).get(timeout=300)
    assert again.sketch == learned.sketch
    assert [own.plan for own in solutions] == [own.plan for own in learned.sketch.validate()]
