"""What a sketch adds: five planners on the Autoscale tests, each in a process on one thread.

The sketches are those that autoscale.py saved. A row is one planner on one test, so
`--only 'bfws/*'` reruns a column and `--only '*/grid/*'` a domain.
"""

from __future__ import annotations

import argparse
import importlib.metadata
import statistics
import sys
from collections import Counter
from collections.abc import Mapping
from pathlib import Path

import autoscale
import harness
from harness import Results, Row, markdown
from ipc_coverage import add_limits, solve
from lama import PACKAGE, lama_first

NAME = "planners"
COLUMNS = {
    "sketch": "sketch",
    "bfws": "BFWS",
    "goals": "goal counter",
    "together": "sketch + BFWS",
    "lama": "LAMA-first",
}
BFWS = ["--search", "bfws"]


def has_sketch(results: Path, domain: str) -> bool:
    rows = harness.load(results, autoscale.NAME)["rows"]
    return any(row["name"] == domain and row["cost"] is not None for row in rows)


def run(args: argparse.Namespace, planner: str, test: Path) -> Row:
    domain = test.parent.parent.name
    sketch = args.results / "sketches" / autoscale.NAME / f"{domain}-s0.sketch"
    if planner == "lama":
        return lama_first(args, test)
    if planner == "sketch" and not has_sketch(args.results, domain):
        return {"status": "no sketch"}
    flags: dict[str, list[object]] = {
        "sketch": ["--sketch", sketch],
        "bfws": [*BFWS],
        "goals": ["--search", "siw", "--max-width", 2],
        "together": ["--sketch", sketch, "--fallback"] if sketch.exists() else [*BFWS],
    }
    return solve(args, test, *flags[planner])


def compare(description: str | None, name: str, suite: str, columns: Mapping[str, str]) -> None:
    """Runs these planners on the tests of a suite."""
    options = harness.parser(description)
    add_limits(options, seconds=30)
    options.add_argument(
        "--give-up",
        type=int,
        metavar="N",
        help="once a planner has passed a limit N times in a domain, its later tests are not run",
    )
    args = options.parse_args()
    tests = sorted(args.benchmarks.glob(f"{suite}/*/test/*.pddl"), key=lambda it: (it.name, it))
    cases = {
        f"{planner}/{test.parent.parent.name}/{test.stem}": (planner, test)
        for planner in columns
        for test in tests
    }
    chosen = [case for case in cases if harness.selected(case, args)]
    versions = {}
    if any(cases[case][0] == "lama" for case in chosen):
        try:
            versions[PACKAGE] = importlib.metadata.version(PACKAGE)
        except importlib.metadata.PackageNotFoundError:
            sys.exit(f"LAMA-first needs {PACKAGE}: see experiments/requirements.txt")
    results = Results(name, args, versions)
    misses: Counter[tuple[str, str]] = Counter()

    def add(case: str) -> None:
        planner, test = cases[case]
        domain = test.parent.parent.name
        is_hopeless = args.give_up and misses[planner, domain] >= args.give_up
        row = {"status": "not run"} if is_hopeless else run(args, planner, test)
        misses[planner, domain] += row["status"] == "limit"
        terms = {"time_limit": args.time_limit, "memory_limit": args.memory_limit}
        results.add(case, {"planner": planner, "domain": domain} | row | terms)

    harness.for_each(chosen, add, args.jobs)


def coverage(rows: list[Row], columns: Mapping[str, str]) -> str:
    """The tests that each planner solves, by domain and in all."""

    def line(name: str, own: list[Row]) -> list[object]:
        planners = harness.grouped(own, "planner")
        counts = [
            sum(row["status"] == "solved" for row in planners[key]) if key in planners else None
            for key in columns
        ]
        return [name, max(map(len, planners.values())), *counts]

    lines = [line(*group) for group in sorted(harness.grouped(rows, "domain").items())]
    table = markdown(["domain", "tests", *columns.values()], [*lines, line("**all**", rows)])
    totals = ", ".join(
        f"{columns[key]} {sum(row['status'] == 'solved' for row in own)} of {len(own)}"
        for key, own in harness.grouped(rows, "planner").items()
    )
    terms = sorted({f"{row['time_limit']} s and {row['memory_limit']} MB" for row in rows})
    text = f"{table}\n\nSolved within {' or '.join(terms)}: {totals}."
    skipped = Counter(row["planner"] for row in rows if row["status"] == "not run")
    for key, count in skipped.items():
        text += f" For {columns[key]}, {count} tests that follow a miss were not run."
    return text


def costs(rows: list[Row]) -> str:
    """The sketch's plan costs over BFWS's, on the tests that both solve."""
    cost = {row["name"]: row.get("plan_cost") for row in rows if row["status"] == "solved"}
    ratios: dict[str, list[float]] = {}
    for name, own in cost.items():
        planner, domain, test = name.split("/")
        other = cost.get(f"bfws/{domain}/{test}")
        if planner == "sketch" and own and other:
            ratios.setdefault(domain, []).append(own / other)
    means = {domain: statistics.geometric_mean(own) for domain, own in sorted(ratios.items())}
    highest = sorted(means, key=means.__getitem__, reverse=True)[:3]
    return (
        markdown(["domain", "sketch's cost / BFWS's"], map(list, means.items()))
        + "\n\nThe sketch's plans cost the most against BFWS's in "
        + ", ".join(f"{domain} ({means[domain]:.2f} times)" for domain in highest)
        + ", in geometric mean over the tests for which both costs are recorded."
    )


def tables(results: Path) -> str:
    rows = harness.load(results, NAME)["rows"]
    return f"{coverage(rows, COLUMNS)}\n\n{costs(rows)}"


if __name__ == "__main__":
    compare(__doc__, NAME, "autoscale", COLUMNS)
