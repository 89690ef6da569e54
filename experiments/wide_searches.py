"""SIW_R at width 2 on the autoscale tests of Logistics, Elevators and Grid."""

from __future__ import annotations

import argparse
from pathlib import Path

import harness
from harness import Results, Row, markdown
from ipc_coverage import add_limits, solve
from lama import cells

NAME = "wide-searches"
GOAL_COUNTER = "the goal counter"
SKETCHES = {"elevators": GOAL_COUNTER, "grid": "the published sketch", "logistics": GOAL_COUNTER}


def main() -> None:
    options = harness.parser(__doc__)
    add_limits(options, seconds=30)
    options.add_argument(
        "--baseline", type=harness.existing, metavar="BINARY", help="another build to run too"
    )
    options.add_argument("--baseline-name", default="the baseline", help="what the tables call it")
    args = options.parse_args()
    results = Results(NAME, args)

    def name(problem: Path) -> str:
        return f"{problem.parent.parent.name}/{problem.stem}"

    def run(problem: Path) -> None:
        domain = problem.parent.parent.name
        flags = ["--max-width", 2]
        if SKETCHES[domain] == GOAL_COUNTER:
            flags += ["--search", "siw"]
        else:
            flags += ["--sketch", args.benchmarks / "kr2021" / domain / "sketch-w1.txt"]
        row = {"domain": domain} | solve(args, problem, *flags)
        if args.baseline:
            other = argparse.Namespace(**vars(args) | {"binary": args.baseline})
            row["baseline"] = solve(other, problem, *flags) | {"name": args.baseline_name}
        results.add(name(problem), row)

    suite = args.benchmarks / "autoscale"
    tests = [test for domain in SKETCHES for test in sorted(suite.glob(f"{domain}/test/*.pddl"))]
    harness.for_each([it for it in tests if harness.selected(name(it), args)], run, args.jobs)


def outcome(runs: list[Row]) -> str:
    times = [run["seconds"] for run in runs if run["status"] == "solved"]
    slowest = f", the slowest in {max(times):.2g} s" if times else ""
    return f"solves {len(times)} of {len(runs)}{slowest}"


def sentence(domain: str, rows: list[Row]) -> str:
    others = [row["baseline"] for row in rows if "baseline" in row]
    beside = f"; {others[0]['name']} {outcome(others)}" if others else ""
    return f"In {domain.capitalize()} {SKETCHES[domain]} {outcome(rows)}{beside}."


def tables(results: Path) -> str:
    rows = harness.load(results, NAME)["rows"]
    header = ["problem", "seconds", "plan", "MB", "baseline, s", "its plan"]
    lines = [
        [row["name"], *cells(row), round(row["peak_mb"])]
        + cells(row.get("baseline", {"status": None}))
        for row in rows
    ]
    limits = {f"{row['time_limit']} s and {row['memory_limit']} MB" for row in rows}
    sentences = " ".join(sentence(*group) for group in harness.grouped(rows, "domain").items())
    return f"{markdown(header, lines)}\n\n{sentences} Each had {' or '.join(sorted(limits))}."


if __name__ == "__main__":
    main()
