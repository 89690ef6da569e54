"""Learns the domains of AMLGym from their trajectories, and judges the plans by the true domains.

The rows `plans/…` solve the tests with BFWS in the learned domain. The rows `sketch/…` learn a
sketch from trajectories and problems, `true/…` from the true domain and the same problems, and
`alone/…` from the trajectories and the name of the goal's predicate.
"""

from __future__ import annotations

import argparse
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
    (args.results / f"{NAME}.md").write_text(table(harness.load(args.results, NAME)["rows"]))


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


def table(rows: list[Row]) -> str:
    def cell(own: list[Row], kind: str) -> str | None:
        chosen = [row for row in own if row["kind"] == kind]
        total = {key: sum(row[key] for row in chosen) for key in ["solved", "by_sketch"]}
        text = f"{total['solved']}" if kind == "plans" else "{by_sketch} ({solved})".format(**total)
        return text if chosen else None

    groups = harness.grouped(rows, "domain") | {"all": rows}
    lines = [
        [name, *(cell(own, kind) for kind in KINDS), sum(row["invalid"] for row in own)]
        for name, own in groups.items()
    ]
    header = ["domain", "BFWS", "sketch", "true domain", "traces alone", "invalid plans"]
    note = "Tests solved of ten for each domain; in parentheses, with the fallback."
    return f"{note}\n\n{markdown(header, lines)}\n"


if __name__ == "__main__":
    main()
