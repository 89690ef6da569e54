"""Theorems for problems of every size: what is proved, what it covers, and how fast methods are.

A row learns a sketch and proves it. In `proofs/` the sketch is the goal counter. Each covered test
is then solved as the theorem says, under three seeds. The rows `large/…` race methods and SIW_R.
"""

from __future__ import annotations

import argparse
import random
import tempfile
from pathlib import Path

import harness
from harness import Results, Row, markdown

NAME = "proofs"
GOAL_COUNTER = "g = n_goals\n{g>0} -> {g-}\n"
WIDTH_ONE = [
    *(f"icaps2022/{own}" for own in ["delivery", "gripper", "miconic", "reward", "visitall"]),
    *(f"ipc2023/{own}" for own in ["ferry", "miconic"]),
]
OWN: dict[str, object] = {"delivery": "delivery", "garden": harness.ROOT / "docs/examples/garden"}
# Places and things to carry. SIW_R is at its best with few places.
LARGE = [("delivery", 100, 9_900), ("delivery", 100, 99_900)]
LARGE += [("ferry", 100, 9_900), ("ferry", 100, 99_900)]
SEEDS = [0, 1, 2]


def learn(args: argparse.Namespace, domain: object, sketch: Path, is_width_one: bool) -> None:
    flags = ["--max-width", 1, "--no-stress"] if is_width_one else []
    words = ["--domain", domain, *flags, "--time-limit", 20, "--no-test", "--out", sketch]
    harness.learn_sketch(args.binary, *words, timeout=60)


def prove(args: argparse.Namespace, name: str, domain: object, scratch: Path) -> Row:
    sketch, proved = scratch / "given.sketch", scratch / "proved.sketch"
    if name.startswith("proofs/"):
        sketch.write_text(GOAL_COUNTER)
    else:
        learn(args, domain, sketch, name in WIDTH_ONE or name in OWN)
    if not sketch.exists():
        return {"status": "no sketch"}
    words = ["--domain", domain, "--sketch"]
    run = harness.learn_sketch(args.binary, "prove", *words, sketch, "--out", proved, timeout=120)
    answer = run.answer()
    row = {key: answer.get(key) for key in ["status", "width", "work"]} | run.usage()
    row |= {key: len(answer.get(key, [])) for key in ["premises", "methods"]}
    if not proved.exists():
        return row | {"lacks": (answer.get("gaps") or [answer.get("error")])[-1]}
    search = (
        ["--search", "methods"] if answer["width"] is None else ["--max-width", answer["width"]]
    )
    tests = [None] if name == "delivery" else sorted(Path(str(domain)).glob("test/*.pddl"))
    runs: list[Row] = []
    # Of many tests, a dozen of all sizes are enough.
    for test in tests[:: max(1, len(tests) // 12)]:
        for seed in SEEDS:
            flags = [*search, "--seed", seed, "--time-limit", 10, "--no-shorten"]
            command = ["solve", "--problem", test] if test else ["validate"]
            done = harness.learn_sketch(args.binary, *command, *words, proved, *flags, timeout=90)
            runs += done.answer().get("problems", [done.answer()])
    covered = [run["status"] for run in runs if run.get("covered")]
    row |= {"tests": len(runs) // len(SEEDS), "covered": len(covered) // len(SEEDS)}
    return row | {status: covered.count(status) for status in ["solved", "stuck", "limit"]}


def large_problem(domain: str, places: int, things: int) -> str:
    dice, side = random.Random(0), round(places**0.5)
    spots, loads = [f"s{at}" for at in range(places)], [f"l{at}" for at in range(things)]
    start, goal = (" ".join(f"(at {own} {dice.choice(spots)})" for own in loads) for _ in range(2))
    if domain == "ferry":
        objects = f"{' '.join(spots)} - location {' '.join(loads)} - car"
        start += " (at-ferry s0) (empty-ferry)"
    else:
        objects = f"{' '.join(spots)} - cell {' '.join(loads)} - package t - truck"
        links = [(at, at + 1) for at in range(places) if (at + 1) % side]
        links += [(at, at + side) for at in range(places - side)]
        start += " (at t s0) (empty t) "
        start += " ".join(f"(adjacent s{a} s{b}) (adjacent s{b} s{a})" for a, b in links)
    return (
        f"(define (problem large) (:domain {domain}) (:objects {objects})"
        f" (:init {start}) (:goal (and {goal})))"
    )


def race(args: argparse.Namespace, size: tuple[str, int, int], scratch: Path) -> Row:
    domain = size[0] if size[0] == "delivery" else args.benchmarks / "ipc2023" / size[0]
    sketch, problem = scratch / "learned.sketch", scratch / "large.pddl"
    learn(args, domain, sketch, is_width_one=True)
    problem.write_text(large_problem(*size))
    row: Row = {"objects": size[1] + size[2]}
    for search in ["methods", "siwr"]:
        words = ["solve", "--domain", domain, "--sketch", sketch, "--problem", problem]
        words += ["--search", search, "--no-shorten", "--time-limit", 20]
        answer = harness.learn_sketch(args.binary, *words, timeout=60).answer()
        keys = ["status", "search_seconds", "premise_seconds", "plan_length"]
        row[search] = {key: answer.get(key) for key in keys}
    return row


def main() -> None:
    args = harness.parser(__doc__).parse_args()
    results = Results(NAME, args)
    suites = ["proofs", "users", "autoscale"]
    folders = [own for suite in suites for own in sorted(args.benchmarks.glob(f"{suite}/*/"))]
    names = [*WIDTH_ONE, *(f"{own.parent.name}/{own.name}" for own in folders)]
    domains = OWN | {name: args.benchmarks / name for name in names}
    races = {f"large/{size[0]}-{size[1] + size[2]}": size for size in LARGE}

    def run(name: str) -> None:
        with tempfile.TemporaryDirectory() as scratch:
            if name in races:
                results.add(name, race(args, races[name], Path(scratch)))
            else:
                results.add(name, prove(args, name, domains[name], Path(scratch)))

    selected = [name for name in [*domains, *races] if harness.selected(name, args)]
    harness.for_each(selected, run, args.jobs)


def tables(results: Path) -> str:
    rows = harness.load(results, NAME)["rows"]

    def line(row: Row) -> list[object]:
        if "tests" not in row:
            lacks = (row.get("lacks") or "").split(" from the state")[0].split(", as no")[0]
            shown = lacks if row["status"] == "open" else None
            return [row["name"], row["status"], row.get("seconds"), None, None, None, shown]
        solved = f"{row['solved']}/{row['covered'] * len(SEEDS)}"
        covered = f"{row['covered']}/{row['tests']}"
        return [row["name"], row["status"], row["seconds"], row["premises"], covered, solved, None]

    def timing(row: Row) -> list[object]:
        def seconds(run: Row) -> object:
            return run["search_seconds"] if run["status"] == "solved" else run["status"]

        times = [row["methods"]["premise_seconds"], seconds(row["methods"]), seconds(row["siwr"])]
        return [row["name"], *times]

    proofs = [row for row in rows if "siwr" not in row]
    header = ["domain", "status", "seconds", "premises", "tests covered", "runs solved", "lacks"]
    stuck = sum(row.get("stuck", 0) for row in proofs)
    shown = [row["status"] in ("proved", "methods") for row in proofs if "proofs/" in row["name"]]
    note = (
        f"Of the {len(shown)} domains of `proofs/`, {sum(shown)} have a theorem. A covered test is "
        f"run under {len(SEEDS)} seeds, for 10 s each, and {stuck} of those runs stuck."
    )
    races = [timing(row) for row in rows if "siwr" in row]
    large = markdown(["problem", "premises (s)", "methods (s)", "SIW_R (s)"], races)
    return "\n\n".join([markdown(header, [line(row) for row in proofs]), note, large])


if __name__ == "__main__":
    main()
