"""Solves every ipc2023 test problem with the sketches that ipc_learning.py saved for seed 0."""

from __future__ import annotations

import argparse
import json
import statistics
import sys
from pathlib import Path

import harness
from harness import Results, Row, markdown
from ipc_learning import SUITE, WIDTHS

NAME = "ipc2023-coverage"
LEVELS = ["easy", "medium", "hard"]


def add_limits(options: argparse.ArgumentParser) -> None:
    options.add_argument("--time-limit", type=int, default=60, help="seconds per problem")
    options.add_argument("--memory-limit", type=int, default=4096, help="megabytes per problem")


def solve(args: argparse.Namespace, problem: Path, sketch: Path, *flags: object) -> Row:
    """One process on one thread. A plan counts only if the whole process kept to both limits."""
    words = ["solve", "--domain", problem.parent.parent, "--problem", problem, "--sketch", sketch]
    words += ["--time-limit", args.time_limit, "--memory-limit", args.memory_limit]
    run = harness.learn_sketch(
        args.binary, *words, "--threads", 1, *flags, timeout=args.time_limit + 10
    )
    answer = run.answer()
    fields = ["status", "plan_length", "unshortened_length", "read_seconds", "shorten_seconds"]
    row = {key: answer.get(key) for key in fields} | run.usage()
    row["seconds"] = round(run.seconds - (row["shorten_seconds"] or 0), 4)
    if row["status"] == "solved" and (
        row["seconds"] > args.time_limit or run.peak_mb > args.memory_limit
    ):
        row["status"] = "limit"
    return row | {"time_limit": args.time_limit, "memory_limit": args.memory_limit}


def main() -> None:
    options = harness.parser(__doc__)
    add_limits(options)
    options.add_argument(
        "--give-up",
        type=int,
        metavar="N",
        help="once N problems of a domain pass a limit, count its larger ones as not run",
    )
    args = options.parse_args()
    results = Results(NAME, args)
    suite = args.benchmarks / SUITE
    best = json.loads((suite / "best-known-lengths.json").read_text())
    misses = dict.fromkeys(WIDTHS, 0)

    def name(problem: Path) -> str:
        return f"{problem.parent.parent.name}/{problem.stem}"

    def run(problem: Path) -> None:
        domain = problem.parent.parent.name
        sketch = harness.sketch_file(args.results, SUITE, domain, WIDTHS[domain])
        row = {"domain": domain, "level": problem.stem.partition("-")[0]}
        row["best_known"] = best.get(problem.relative_to(suite).as_posix())
        if not sketch.exists():
            print(f"no {sketch}: ipc_learning.py makes it", file=sys.stderr)
            row["status"] = "not run"
        elif args.give_up and misses[domain] >= args.give_up:
            row["status"] = "not run"
        else:
            row |= solve(args, problem, sketch, "--shorten")
            misses[domain] += row["status"] == "limit"
        results.add(name(problem), row)

    problems = [
        problem
        for level in LEVELS
        for problem in sorted(suite.glob(f"*/test/{level}-*.pddl"), key=lambda path: path.name)
        if problem.parent.parent.name in WIDTHS and harness.selected(name(problem), args)
    ]
    harness.for_each(problems, run, args.jobs)


def solved(rows: list[Row]) -> list[Row]:
    return [row for row in rows if row["status"] == "solved"]


def median_hard(rows: list[Row]) -> float | None:
    """An unsolved problem counts as infinitely slow, so the median needs half of them solved."""
    hard = [row for row in rows if row["level"] == "hard"]
    times = [row["seconds"] if row["status"] == "solved" else float("inf") for row in hard]
    median = statistics.median(times or [float("inf")])
    return None if median == float("inf") else float(median)


def length_ratio(rows: list[Row], key: str) -> float | None:
    ratios = [row[key] / row["best_known"] for row in solved(rows) if row["best_known"]]
    return statistics.geometric_mean(ratios) if ratios else None


def line(name: str, rows: list[Row]) -> list[object]:
    levels = harness.grouped(rows, "level")
    return [
        name,
        *(len(solved(levels.get(level, []))) for level in LEVELS),
        f"{len(solved(rows))}/{len(rows)}",
        median_hard(rows),
        max((row["seconds"] for row in solved(rows)), default=None),
        round(max((row["peak_mb"] for row in solved(rows)), default=0)),
        max(row.get("read_seconds") or 0.0 for row in rows),
        length_ratio(rows, "unshortened_length"),
        length_ratio(rows, "plan_length"),
    ]


def tables(results: Path) -> str:
    rows = harness.load(results, NAME)["rows"]
    header = ["domain", *LEVELS, "solved", "median hard, s", "slowest solved, s", "MB"]
    header += ["slowest reading, s", "length over best known", "with `--shorten`"]
    lines = [line(domain, group) for domain, group in harness.grouped(rows, "domain").items()]
    width_one = [row for row in rows if WIDTHS[row["domain"]] == 1]
    for name, group in [("**width-1 domains**", width_one), ("**all**", rows)]:
        if group:
            lines.append(line(name, group))
    counts = harness.grouped(rows, "status")
    statuses = ", ".join(f"{len(group)} {status}" for status, group in sorted(counts.items()))
    limits = {f"{row['time_limit']} s" for row in rows if "time_limit" in row}
    return f"{markdown(header, lines)}\n\nAt {' or '.join(sorted(limits))}: {statuses}."


if __name__ == "__main__":
    main()
