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
    args = options.parse_args()
    results = Results(NAME, args, {name: version(name) for name in [PACKAGE, "lapkt"]})

    def name(problem: Path) -> str:
        return f"{problem.parent.parent.name}/{problem.stem}"

    def run(problem: Path) -> None:
        row: Row = {"domain": problem.parent.parent.name, "test": problem.stem}
        row["ours"] = solve(args, problem, "--search", "bfws")
        row |= {"lama": lama_first(args, problem), "lapkt": lapkt(args, problem)}
        results.add(name(problem), row)

    # The smallest first, so that a run that is cut short has whole samples.
    tests = sorted(args.benchmarks.glob("autoscale/*/test/*.pddl"), key=lambda it: (it.name, it))
    harness.for_each([it for it in tests if harness.selected(name(it), args)], run, args.jobs)


def counts(rows: list[Row]) -> str:
    first, second, third = (sum(row[key]["status"] == "solved" for row in rows) for key in PLANNERS)
    ours, lama, lapkt = PLANNERS.values()
    return f"{ours} solves {first}, {lama} {second} and {lapkt} {third}"


def tables(results: Path) -> str:
    rows = harness.load(results, NAME)["rows"]
    header = ["problem"] + [text for own in PLANNERS.values() for text in [f"{own}, s", "its plan"]]
    lines = [[row["name"], *(cell for key in PLANNERS for cell in cells(row[key]))] for row in rows]
    tests = sorted(harness.grouped(rows, "test").items())
    sample = ", ".join(f"{test} in {len(group)} domains" for test, group in tests)
    limits = {f"{row['ours']['time_limit']} s and {row['ours']['memory_limit']} MB" for row in rows}
    text = f"Of {len(rows)} problems ({sample}) at {' or '.join(sorted(limits))}, {counts(rows)}."
    failures = ["error", "invalid"]
    fair = [row for row in rows if all(row[key]["status"] not in failures for key in PLANNERS)]
    if len(fair) < len(rows):
        text += (
            f" Without the {len(rows) - len(fair)} on which a planner ends in an error or gives no "
            f"valid plan, {counts(fair)}."
        )
    return f"{markdown(header, lines)}\n\n{text}"


if __name__ == "__main__":
    main()
