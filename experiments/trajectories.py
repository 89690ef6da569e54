"""Learns the domains of AMLGym from their trajectories, and judges the plans by the true domains.

The rows `plans/…` solve the tests with BFWS in the learned domain. The rows `sketch/…` learn a
sketch from trajectories and problems, `true/…` from the true domain and the same problems, and
`alone/…` from the trajectories and the name of the goal's predicate.
"""

from __future__ import annotations

import argparse
import sys
import tempfile
from pathlib import Path

import harness
from harness import Results, Row, markdown

NAME = "trajectories"
GOALS = {"ferry": "at", "grippers": "at", "miconic": "served", "spanner": "tightened"}
KINDS = ["plans", "sketch", "true", "alone"]


def main() -> None:
    options = harness.parser(__doc__)
    options.add_argument("--learn-limit", type=float, default=5, help="seconds per sketch")
    options.add_argument("--time-limit", type=float, default=10, help="seconds per test")
    args = options.parse_args()
    results = Results(NAME, args)

    def work(name: str) -> None:
        kind, domain = name.split("/")
        with tempfile.TemporaryDirectory() as scratch:
            row = run(args, kind, args.benchmarks / "trajectories" / domain, Path(scratch))
        results.add(name, {"kind": kind, "domain": domain, **row})

    names = [f"{kind}/{folder.name}" for kind in KINDS for folder in folders(args)]
    names = [name for name in names if not name.startswith("alone/") or name[6:] in GOALS]
    harness.for_each([name for name in names if harness.selected(name, args)], work, args.jobs)


def folders(args: argparse.Namespace) -> list[Path]:
    return sorted(own for own in (args.benchmarks / "trajectories").iterdir() if own.is_dir())


def run(args: argparse.Namespace, kind: str, folder: Path, scratch: Path) -> Row:
    domain, sketch = scratch / "domain.pddl", scratch / "sketch"
    given: list[object] = ["--traces", folder / "trajectories", "--train", folder / "train"]
    if kind == "plans":
        harness.learn_sketch(args.binary, "actions", *given, "--out", domain, timeout=60)
        return judged(args, folder, domain, "--search", "bfws")
    if kind == "true":
        domain = folder / "true-domain.pddl"
        given[:2] = ["--domain", domain]
    else:
        given += ["--save-domain", domain]
    if kind == "alone":
        given[2:4] = ["--goal", GOALS[folder.name]]
    limits = ["--max-width", "auto", "--time-limit", args.learn_limit, "--threads", 1]
    learning = harness.learn_sketch(args.binary, *given, *limits, "--out", sketch, timeout=600)
    row = harness.learned(learning.answer())
    if row["status"] == "error":
        sys.exit(f"learning {folder.name} failed: {row['error']}")
    # Where there is no sketch, the fallback is all that is left.
    search = ["--sketch", sketch, "--fallback"] if sketch.exists() else ["--search", "bfws"]
    return row | judged(args, folder, domain, *search)


def judged(args: argparse.Namespace, folder: Path, domain: Path, *search: object) -> Row:
    """How many tests are solved in `domain`, and how many of the plans fail in the true domain."""
    row = dict.fromkeys(["total", "solved", "by_sketch", "invalid"], 0)
    for problem in sorted((folder / "test").iterdir()):
        with tempfile.TemporaryDirectory() as scratch:
            files = ["--problem", problem, "--plan", Path(scratch) / "plan"]
            limits = ["--time-limit", args.time_limit, "--threads", 1]
            solve = ["solve", "--domain", domain, *files, *search, *limits]
            answer = harness.learn_sketch(args.binary, *solve, timeout=600).answer()
            row["total"] += 1
            if answer["status"] in ("solved", "fallback"):
                replay = ["replay", "--domain", folder / "true-domain.pddl", *files]
                row["solved"] += 1
                row["by_sketch"] += answer.get("solved_by") == "sketch"
                row["invalid"] += harness.learn_sketch(args.binary, *replay, timeout=60).code != 0
    return row


def tables(results: Path) -> str:
    rows = harness.load(results, NAME)["rows"]
    of = {kind: [row for row in rows if row["kind"] == kind] for kind in KINDS}

    def cell(row: Row | None) -> object:
        if row is None or row["kind"] == "plans":
            return row and row["solved"]
        return f"{row['by_sketch']} ({row['solved']})"

    def solved(kind: str) -> str:
        return "{} of {}".format(
            *(sum(row[key] for row in of[kind]) for key in ["solved", "total"])
        )

    def whole(kind: str) -> str:
        return f"{sum(row['by_sketch'] == row['total'] for row in of[kind])} of {len(of[kind])}"

    lines = [
        [name, *(cell(next((row for row in own if row["kind"] == kind), None)) for kind in KINDS)]
        for name, own in harness.grouped(rows, "domain").items()
    ]
    header = ["domain", "BFWS", "sketch (with fallback)", "true domain", "traces alone"]
    return (
        f"{markdown(header, lines)}\n\nIn the learned domains, BFWS solves {solved('plans')} "
        f"tests, and sketches with the fallback {solved('sketch')}. Of all these plans, "
        f"{sum(row['invalid'] for row in rows)} are invalid in the true domain. A sketch solves "
        f"all tests in {whole('sketch')} domains, and in {whole('true')} with the true domain. "
        f"From the trajectories and the goal's predicate alone, it does in {whole('alone')}."
    )


if __name__ == "__main__":
    main()
