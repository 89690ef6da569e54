"""Runs LAMA-first and learn-sketch at the same limits on medium-p15 and hard-p15 of each domain."""

from __future__ import annotations

import argparse
import importlib.metadata
import sys
import tempfile
from pathlib import Path

import harness
from harness import Results, Row, markdown
from ipc_coverage import add_limits, solve
from ipc_learning import SUITE, WIDTHS

NAME = "lama"
PACKAGE = "up-fast-downward"
# Fast Downward's exit codes for running out of memory or time, in the translator or the search.
OUT_OF_RESOURCES = range(20, 25)


def nearest(folder: Path, level: str) -> Path:
    """p15, or the nearest problem where the folder lacks it, as Rovers lacks hard-p15."""
    problems = sorted(folder.glob(f"test/{level}-p*.pddl"))
    return min(problems, key=lambda path: abs(int(path.stem.rpartition("p")[2]) - 15))


def replayed(args: argparse.Namespace, problem: Path, plan: Path) -> Row:
    """The status of another planner's plan: it counts only if our replay accepts it."""
    domain = problem.parent.parent / "domain.pddl"
    words = ["replay", "--domain", domain, "--problem", problem, "--plan", plan]
    replay = harness.learn_sketch(args.binary, *words, timeout=60).answer()
    status = "solved" if replay.get("valid") else "invalid"
    return {"status": status, "plan_length": replay.get("plan_length")}


def lama_first(args: argparse.Namespace, problem: Path) -> Row:
    package = importlib.metadata.distribution(PACKAGE)
    driver = package.locate_file("up_fast_downward/downward/fast-downward.py")
    domain = problem.parent.parent / "domain.pddl"
    command = [sys.executable, driver, "--overall-memory-limit", f"{args.memory_limit}M"]
    command += ["--plan-file", "plan", "--alias", "lama-first", domain, problem]
    with tempfile.TemporaryDirectory() as folder:
        run = harness.measure(command, args.time_limit, cwd=Path(folder))
        if run.code == 0:
            return replayed(args, problem, Path(folder) / "plan") | run.usage()
    if run.killed or run.code in OUT_OF_RESOURCES:
        return {"status": "limit"} | run.usage()
    return {"status": "error", "error": f"exit code {run.code}"} | run.usage()


def main() -> None:
    options = harness.parser(__doc__)
    add_limits(options)
    args = options.parse_args()
    results = Results(NAME, args, {PACKAGE: importlib.metadata.version(PACKAGE)})

    def run(case: tuple[str, Path]) -> None:
        domain, problem = case
        sketch = harness.sketch_file(args.results, SUITE, domain, WIDTHS[domain])
        ours = solve(args, problem, "--sketch", sketch)
        row = {"ours": ours, "lama": lama_first(args, problem)}
        results.add(f"{domain}/{problem.stem}", row)

    cases = [
        (domain, nearest(args.benchmarks / SUITE / domain, level))
        for level in ["medium", "hard"]
        for domain in WIDTHS
    ]
    chosen = [case for case in cases if harness.selected(f"{case[0]}/{case[1].stem}", args)]
    harness.for_each(chosen, run, args.jobs)


def cells(run: Row) -> list[object]:
    if run["status"] == "solved":
        return [run["seconds"], run["plan_length"]]
    return [run["status"], None]


def tables(results: Path) -> str:
    rows = harness.load(results, NAME)["rows"]
    header = ["problem", "learn-sketch, s", "its plan", "LAMA-first, s", "its plan"]
    table = markdown(
        header, ([row["name"], *cells(row["ours"]), *cells(row["lama"])] for row in rows)
    )
    ours, lama = (sum(row[key]["status"] == "solved" for row in rows) for key in ["ours", "lama"])
    limits = {f"{row['ours']['time_limit']} s and {row['ours']['memory_limit']} MB" for row in rows}
    return (
        f"{table}\n\nOf {len(rows)} problems at {' or '.join(sorted(limits))}, "
        f"learn-sketch solves {ours} and LAMA-first {lama}."
    )


if __name__ == "__main__":
    main()
