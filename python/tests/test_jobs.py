"""Learning, solving, validating, checking and exporting give what the command gives."""

import doctest
import json
import pickle
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

import learn_sketch
from learn_sketch import Domain, InputError, LimitError, Sketch, SketchWarning, Source


def command(*words):
    script = Path(sysconfig.get_path("scripts")) / "learn-sketch"
    return subprocess.run([script, *map(str, words)], capture_output=True, text=True, check=False)


def timeless(data):
    if isinstance(data, list):
        return [timeless(item) for item in data]
    if not isinstance(data, dict):
        return data
    kept = (key for key in data if not key.endswith("seconds") and key != "history")
    return {key: timeless(data[key]) for key in kept}


def printed(*words):
    return timeless(json.loads(command(*words, "--json").stdout))


def test_each_result_is_that_of_the_command(garden, learned, by_hand):
    domain, park = ["--domain", garden], garden / "test" / "park.pddl"
    with_sketch = [*domain, "--sketch", garden / "by-hand.sketch"]
    pairs = [
        (learned, [*domain, "--no-test", "--no-stress"]),
        (by_hand.validate(), ["validate", *with_sketch]),
        (by_hand.solve(park, seed=3), ["solve", *with_sketch, "--problem", park, "--seed", 3]),
        (by_hand.check(garden / "train"), ["check", *with_sketch, "--problems", garden / "train"]),
    ]
    for result, words in pairs:
        assert timeless(result.to_dict()) == printed(*words)


def test_the_command_has_its_exit_codes():
    assert command("check", "--domain", "delivery", "--sketch", "sigma3").returncode == 1
    refused = command("--no-such-flag", "--json")
    assert (refused.returncode, json.loads(refused.stdout)["status"]) == (2, "error")
    assert command("--version").stdout.split() == ["learn-sketch", learn_sketch.__version__]


def test_a_result_has_the_sketch_and_its_evidence(learned):
    sketch = learned.sketch
    assert (learned.status, learned.limit, learned.width) == ("minimal", None, 1)
    assert learned.cost == learned.lower_bound == sum(f.complexity + 1 for f in sketch.features)
    assert (learned.evidence.proved, learned.evidence.unsolved) == (3, [])
    assert all(str(rule) in str(learned) for rule in sketch.rules)


def test_no_sketch_is_a_status(garden):
    none = learn_sketch.learn(garden, max_width=0, max_complexity=1, stress=False)
    assert (none.status, none.sketch, none.cost) == ("none", None, None)
    late = learn_sketch.learn(garden, time_limit=0)
    assert (late.status, late.sketch, late.interrupted) == ("limit", None, False)


def test_text_serves_wherever_a_file_does(garden, learned):
    train = [path.read_text() for path in Domain(garden).train_problems()]
    result = learn_sketch.learn((garden / "domain.pddl").read_text(), train, stress=False)
    assert result.sketch == learned.sketch
    validation = result.sketch.validate([train[0], Source("broken", "(define")])
    assert [(own.problem, own.status) for own in validation] == [
        ("problem1", "solved"),
        ("broken", "error"),
    ]
    assert (validation.solved, validation.total, validation.all_solved) == (1, 2, False)
    assert validation.problems[0].plan == result.sketch.solve(train[0]).plan


def test_a_plan_as_text_belongs_to_the_problem_in_its_place(garden):
    pot, bed = (garden / "train" / f"{name}.pddl" for name in ["pot", "bed"])
    plan = (garden / "plans" / "pot.plan").read_text()
    assert learn_sketch.learn(garden, [pot.read_text(), bed], plans=plan, stress=False).sketch
    with pytest.raises(InputError, match="bed.plan"):
        learn_sketch.learn(garden, [bed, pot], plans=plan)


def test_a_path_is_never_the_name_of_a_built_in_domain(garden, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("delivery").symlink_to(garden)
    assert Domain(Path("delivery")).name == "garden"
    with pytest.warns(SketchWarning, match="built-in"):
        assert Domain("delivery").name == "delivery"


@pytest.mark.parametrize("name", ["s.sketch", "s.json", "s.dlplan"])
def test_a_saved_sketch_loads_again(learned, garden, tmp_path, name):
    learned.sketch.save(tmp_path / name)
    loaded = Sketch.load(tmp_path / name)
    states = Domain(garden).task(garden / "train" / "bed.pddl").states()
    assert (loaded.values(states) == learned.sketch.values(states)).all()
    assert loaded.validate(domain=garden).all_solved
    with pytest.raises(ValueError, match="no domain"):
        loaded.validate()


@pytest.mark.parametrize("format", ["text", "json", "dlplan", "latex", "dot", "svg"])
def test_an_export_is_that_of_the_command(by_hand, garden, format):
    words = ["--domain", garden, "--sketch", garden / "by-hand.sketch", "--format", format]
    assert by_hand.export(format) == command("export", *words).stdout


def test_nothing_is_saved_in_place_of_a_file_that_it_came_from(garden, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(garden, tmp_path / "garden"))
    generator = learn_sketch.Generator(".")
    generator.laws().save("my.laws")
    Path("my.laws").write_text(Path("my.laws").read_text() + "# mine\n")
    own = Sketch.load("by-hand.sketch", ".")
    result = learn_sketch.learn(".", from_sketch=own, laws="my.laws", stress=False)
    of_own = [own.save, pickle.loads(pickle.dumps(own)).save, own.solve("train/pot.pddl").save_plan]
    of_own += [job("train/pot.pddl").save_report for job in (own.validate, own.check, own.explain)]
    cases = [(save, "by-hand.sketch") for save in of_own]
    for name in ["by-hand.sketch", "plans/pot.plan", "my.laws", "domain.pddl", "test/park.pddl"]:
        cases += [(result.sketch.save, name), (result.save_report, name)]
    cases.append((learn_sketch.Generator(".", laws="my.laws").laws().save, "my.laws"))
    monkeypatch.chdir("train")
    for save, name in cases:
        path = Path("..", name)
        before = path.read_bytes()
        with pytest.raises(InputError, match="not overwritten"):
            save(path)
        assert path.read_bytes() == before
    for _ in range(2):
        result.sketch.save("new.sketch")
        Sketch.load("new.sketch", own.domain).save("new.sketch")


def test_files_are_written_with_care(by_hand, learned, garden, tmp_path):
    problem = tmp_path / "p.pddl"
    problem.write_text((garden / "train" / "bed.pddl").read_text())
    solution = by_hand.solve(problem)
    with pytest.raises(InputError, match="not overwritten"):
        solution.save_plan(problem)
    solution.save_plan(tmp_path / "plan")
    replay = printed(
        "replay", "--domain", garden, "--problem", problem, "--plan", tmp_path / "plan"
    )
    assert (replay["valid"], replay["plan_length"]) == (True, len(solution.plan))
    learned.save_report(tmp_path / "r.html")
    assert "<h1>A sketch for garden</h1>" in (tmp_path / "r.html").read_text()
    with pytest.warns(SketchWarning, match="not written as .pdf") as caught:
        by_hand.save(tmp_path / "s.pdf")
    assert caught[0].filename == __file__


def test_searches_are_chosen_by_name(garden):
    bed = garden / "train" / "bed.pddl"
    stuck = learn_sketch.solve(garden, bed, max_width=1)
    assert (stuck.status, stuck.plan) == ("stuck", None)
    assert "width ≤ 1" in stuck.explanation
    assert learn_sketch.solve(garden, bed, search="bfws").solved
    assert learn_sketch.solve(garden, bed, garden / "by-hand.sketch", search="siw-phi").solved
    with pytest.raises(ValueError, match="needs a sketch"):
        learn_sketch.solve(garden, bed, search="policy")


def test_the_fallback_solves_what_a_sketch_does_not(by_hand, garden):
    bed = garden / "train" / "bed.pddl"
    assert by_hand.solve(bed).solved_by is None
    alone = by_hand.solve(bed, fallback=True)
    assert (alone.status, alone.solved_by, alone.fallback_steps) == ("solved", "sketch", 0)
    assert by_hand.solve(bed, max_width=0).status == "stuck"
    rescued = learn_sketch.solve(garden, bed, by_hand, max_width=0, fallback=True)
    assert rescued.solved
    assert rescued.solved_by in ("fallback", "both")
    assert 0 < rescued.fallback_steps <= len(rescued.plan)
    validation = by_hand.validate(bed, max_width=0, fallback=True)
    assert (validation.solved, [own.status for own in validation]) == (0, ["fallback"])
    assert validation.problems[0].plan == rescued.plan
    with pytest.raises(ValueError, match="has a fallback"):
        learn_sketch.solve(garden, bed, fallback=True)


def test_a_check_says_no_or_reaches_a_limit(by_hand, garden):
    assert not Sketch.load("sigma3", "delivery").check().terminating
    narrow = by_hand.check(garden / "train", max_width=0)
    assert (narrow.passes, narrow.terminating, narrow.width) == (False, True, None)
    with pytest.raises(LimitError, match="bed.pddl"):
        by_hand.check(garden / "train" / "bed.pddl", max_states=5)


def test_bad_input_names_its_file_and_place(tmp_path):
    path = tmp_path / "d.pddl"
    path.write_text("(define (domain d) (:predicates (lit))\n(:action a :effect (lid)))")
    with pytest.raises(InputError, match="did you mean `lit`") as caught:
        learn_sketch.learn(path)
    error = caught.value
    assert (error.file, error.line, error.column) == (str(path), 2, 21)
    assert str(error).startswith(f"{path}:2:21: {error.cause}")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_width": -1}, "max_width must be from 0"),
        ({"max_width": "wide"}, "'auto'"),
        ({"max_complexity": 1000}, "max_complexity must be from 0"),
        ({"termination": "siege"}, "'sieve', 'bounded'"),
        ({"time_limit": float("nan")}, "time_limit"),
        ({"memory_limit": 0}, "memory_limit"),
        ({"threads": 0}, "threads"),
        ({"grammar": "ful"}, "did you mean `full`"),
        ({"train": []}, "train is empty"),
        ({"seed": -1}, "seed"),
    ],
)
def test_a_senseless_option_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        learn_sketch.learn("delivery", **options)


def test_an_option_of_the_wrong_type_is_named():
    with pytest.raises(TypeError, match="time_limit"):
        learn_sketch.learn("delivery", time_limit="60")


def test_a_notebook_gets_markup_in_which_names_stay_text(by_hand, garden):
    assert "<svg" in by_hand._repr_html_()
    problem = Source("<b>bed", (garden / "train" / "bed.pddl").read_text())
    table = by_hand.validate(problem)._repr_html_()
    assert "<td>&lt;b&gt;bed</td>" in table
    style = re.search("<style>\n(.*?)</style>", table, re.DOTALL)[1]
    selectors = [one for rule in style.splitlines() for one in rule.split("{")[0].split(", ")]
    assert all(selector.startswith("div.learn-sketch") for selector in selectors)


def test_the_example_in_the_docstring_runs():
    assert doctest.testmod(learn_sketch) == (0, 4)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_in_the_manual_run(repository, tmp_path, page):
    blocks = re.findall("```python\n(.*?)```", (repository / page).read_text(), re.DOTALL)
    assert blocks
    (tmp_path / "docs").symlink_to(repository / "docs")
    subprocess.run([sys.executable, "-c", "\n".join(blocks)], cwd=tmp_path, check=True)


def test_the_scope_goes_to_the_learner_and_to_check(garden, by_hand):
    result = learn_sketch.learn(garden, scope="reached", stress=False)
    assert (result.status, result.scope, result.attempt) == ("minimal", "reached", None)
    assert result.sketch.check(garden / "train").to_dict()["scope"] == "reached"
    assert by_hand.check(garden / "train", scope="reached").to_dict()["scope"] == "reached"


def test_a_failure_leaves_the_best_attempt(tmp_path):
    actions = "".join(f"(:action {x} :precondition (not ({x})) :effect ({x}))" for x in "abc")
    light = "(:action light :precondition (and (a) (b) (c)) :effect (lit))"
    domain = f"(define (domain d) (:predicates (a) (b) (c) (lit)) {actions} {light})"
    train = [f"(define (problem p) (:init {own}) (:goal (lit)))" for own in ["(a) (b) (c)", ""]]
    result = learn_sketch.learn(
        domain, train, max_states=1, max_complexity=0, max_width=1, stress=False
    )
    assert result.sketch is None
    assert result.attempt.rules == ()
