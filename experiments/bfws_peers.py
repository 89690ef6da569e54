"""Our BFWS beside LAMA-first and LAPKT's BFWS, at the same limits on the autoscale tests."""

from __future__ import annotations

import argparse
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

import harness
from harness import Results, Row, markdown
from ipc_coverage import add_limits, solve
from lama import PACKAGE, cells, lama_first, replayed

NAME = "bfws-peers"
PLANNERS = {"ours": "our BFWS", "lama": "LAMA-first", "lapkt": "LAPKT's BFWS"}


def ours(args: argparse.Namespace, problem: Path) -> Row:
    return solve(args, problem, "--search", "bfws")


def lapkt(args: argparse.Namespace, problem: Path) -> Row:
    script = Path(__file__).with_name("peer_bfws.py")
    domain = problem.parent.parent / "domain.pddl"
    with tempfile.TemporaryDirectory() as folder:
        plan = Path(folder) / "plan"
        command = [sys.executable, script, domain, problem, plan, args.memory_limit]
        run = harness.measure(command, args.time_limit, cwd=Path(folder))
        if run.code == 0 and plan.exists():
            return replayed(args, problem, plan) | run.usage()
    if run.killed or "MemoryError" in run.stderr or "bad_alloc" in run.stderr:
        return {"status": "limit"} | run.usage()
    return {"status": "error", "error": run.stderr[-200:]} | run.usage()


def main() -> None:
    options = harness.parser(f"{__doc__} `--only '*/p03'` is the smallest test of each domain.")
    add_limits(options, seconds=30)
    options.add_argument(
        "--planners",
        nargs="+",
        choices=PLANNERS,
        default=list(PLANNERS),
        help="the planners to run; the others keep their results (default all)",
    )
    args = options.parse_args()
    saved = {row["name"]: row for row in harness.load(args.results, NAME)["rows"]}
    results = Results(NAME, args, {name: version(name) for name in [PACKAGE, "lapkt"]})

    runners = {"ours": ours, "lama": lama_first, "lapkt": lapkt}

    def name(problem: Path) -> str:
        return f"{problem.parent.parent.name}/{problem.stem}"

    def run(problem: Path) -> None:
        row: Row = {"domain": problem.parent.parent.name, "test": problem.stem}
        row |= {key: own for key, own in saved.get(name(problem), {}).items() if key in PLANNERS}
        limits = {"time_limit": args.time_limit, "memory_limit": args.memory_limit}
        for key in args.planners:
            row[key] = runners[key](args, problem) | limits | {"jobs": args.jobs}
        results.add(name(problem), row)

    # The smallest first, so that a run that is cut short has whole samples.
    tests = sorted(args.benchmarks.glob("autoscale/*/test/*.pddl"), key=lambda it: (it.name, it))
    harness.for_each([it for it in tests if harness.selected(name(it), args)], run, args.jobs)


def solved(rows: list[Row], key: str) -> int:
    return sum(row[key]["status"] == "solved" for row in rows)


def counts(rows: list[Row]) -> str:
    first, second, third = (solved(rows, key) for key in PLANNERS)
    ours, lama, lapkt = PLANNERS.values()
    return f"{ours} solves {first}, {lama} {second} and {lapkt} {third}"


def side_by_side(rows: list[Row]) -> str:
    """The counts on the rows that every planner has run."""
    rows = [row for row in rows if all(key in row for key in PLANNERS)]
    domains = ", ".join(harness.grouped(rows, "domain"))
    text = f"Of {len(rows)} tests in {domains}, {counts(rows)}."
    failures = ["error", "invalid"]
    fair = [row for row in rows if all(row[key]["status"] not in failures for key in PLANNERS)]
    if len(fair) < len(rows):
        text += (
            f" Without the {len(rows) - len(fair)} on which a planner ends in an error or gives no "
            f"valid plan, {counts(fair)}."
        )
    return text


def tables(results: Path) -> str:
    rows = harness.load(results, NAME)["rows"]
    header = ["problem"] + [text for own in PLANNERS.values() for text in [f"{own}, s", "its plan"]]
    lines = [
        [row["name"], *(cell for key in PLANNERS for cell in cells(row.get(key, {"status": None})))]
        for row in rows
    ]
    runs = [row[key] for row in rows for key in PLANNERS if key in row]
    terms = {
        f"{run['time_limit']} s and {run['memory_limit']} MB, {run['jobs']} at a time"
        for run in runs
    }
    text = f"Each run had {' or '.join(sorted(terms))}. {side_by_side(rows)}"
    return f"{markdown(header, lines)}\n\n{text}"


if __name__ == "__main__":
    main()
