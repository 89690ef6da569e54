"""Solves every ipc2023 test problem with the sketches that ipc_learning.py saved for seed 0.

Sokoban has no sketch, and gets BFWS. A second run with `--shorten` measures the plan's length.
"""

from __future__ import annotations

import argparse
import fnmatch
import json
import statistics
import sys
from pathlib import Path

import harness
from harness import Results, Row, markdown
from ipc_learning import SUITE, WIDTHS

NAME = "ipc2023-coverage"
LEVELS = ["easy", "medium", "hard"]
BY_BFWS = ["sokoban"]


def add_limits(options: argparse.ArgumentParser, seconds: int = 60) -> None:
    options.add_argument("--time-limit", type=int, default=seconds, help="seconds per problem")
    options.add_argument("--memory-limit", type=int, default=4096, help="megabytes per problem")


def launch(args: argparse.Namespace, problem: Path, seconds: int, *flags: object) -> harness.Run:
    """`solve` in one process on one thread."""
    words = ["solve", "--domain", problem.parent.parent / "domain.pddl", "--problem", problem]
    words += ["--time-limit", str(seconds), "--memory-limit", args.memory_limit, "--threads", "1"]
    return harness.learn_sketch(args.binary, *words, *flags, timeout=seconds + 10)


def solve(args: argparse.Namespace, problem: Path, *flags: object) -> Row:
    """A plan counts only if the whole process kept to both limits."""
    run = launch(args, problem, args.time_limit, *flags)
    answer = run.answer()
    keys = ["status", "plan_length", "plan_cost", "read_seconds", "shorten_seconds"]
    row = {key: answer.get(key) for key in keys} | run.usage()
    if row["status"] == "solved" and (
        run.seconds > args.time_limit or run.peak_mb > args.memory_limit
    ):
        row["status"] = "limit"
    return row | {"time_limit": args.time_limit, "memory_limit": args.memory_limit}


def main() -> None:
    options = harness.parser(__doc__)
    add_limits(options, seconds=30)
    options.add_argument(
        "--give-up",
        type=int,
        metavar="N",
        help="once N problems of a domain pass a limit, count its larger ones as not run",
    )
    options.add_argument(
        "--shorten",
        nargs="*",
        default=["*"],
        metavar="PATTERN",
        help="the problems that are run again with --shorten, such as '*-p15' (default all)",
    )
    options.add_argument(
        "--shorten-limit", type=int, default=10, help="seconds for that run, the search included"
    )
    args = options.parse_args()
    results = Results(NAME, args)
    suite = args.benchmarks / SUITE
    best = json.loads((suite / "best-known-lengths.json").read_text())
    misses = dict.fromkeys([*WIDTHS, *BY_BFWS], 0)

    def name(problem: Path) -> str:
        return f"{problem.parent.parent.name}/{problem.stem}"

    def measure(problem: Path, *flags: object) -> Row:
        row = solve(args, problem, *flags)
        is_sampled = any(fnmatch.fnmatch(problem.stem, pattern) for pattern in args.shorten)
        if row["status"] == "solved" and is_sampled:
            answer = launch(args, problem, args.shorten_limit, *flags, "--shorten").answer()
            # Where the search alone needs more than that time, the plan counts as it is.
            row["shortened_length"] = answer.get("plan_length") or row["plan_length"]
            row["shorten_limit"] = args.shorten_limit
        return row

    def run(problem: Path) -> None:
        domain = problem.parent.parent.name
        sketch = harness.sketch_file(args.results, SUITE, domain, WIDTHS.get(domain, 0))
        row = {"domain": domain, "level": problem.stem.partition("-")[0]}
        row["best_known"] = best.get(problem.relative_to(suite).as_posix())
        if args.give_up and misses[domain] >= args.give_up:
            row["status"] = "not run"
        elif domain in BY_BFWS:
            row |= measure(problem, "--search", "bfws")
        elif sketch.exists():
            row |= measure(problem, "--sketch", sketch)
        else:
            print(f"no {sketch}: ipc_learning.py makes it", file=sys.stderr)
            row["status"] = "not run"
        misses[domain] += row["status"] == "limit"
        results.add(name(problem), row)

    problems = [
        problem
        for level in LEVELS
        for problem in sorted(suite.glob(f"*/test/{level}-*.pddl"), key=lambda path: path.name)
        if problem.parent.parent.name in misses and harness.selected(name(problem), args)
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


def ratios(rows: list[Row], key: str) -> list[float]:
    """Our lengths over the best known, where a row has both."""
    return [row[key] / row["best_known"] for row in rows if row.get(key) and row["best_known"]]


def length_ratio(rows: list[Row], key: str) -> float | None:
    own = ratios(solved(rows), key)
    return statistics.geometric_mean(own) if own else None


def quality(rows: list[Row], key: str) -> float | None:
    """The mean of min(1, best known / ours), to which beating the best known adds nothing."""
    own = ratios(solved(rows), key)
    return statistics.mean(min(1.0, 1 / ratio) for ratio in own) if own else None


def line(name: str, rows: list[Row]) -> list[object]:
    levels = harness.grouped(rows, "level")
    return [
        name,
        *(len(solved(levels.get(level, []))) for level in LEVELS),
        f"{len(solved(rows))}/{len(rows)}",
        median_hard(rows),
        max((row["seconds"] for row in solved(rows)), default=None),
        round(max((row["peak_mb"] for row in solved(rows)), default=0)),
        *(
            figure(rows, key)
            for key in ["plan_length", "shortened_length"]
            for figure in [length_ratio, quality]
        ),
    ]


def on_defaults(rows: list[Row]) -> str:
    def share(own: list[Row]) -> float:
        shortening = sum(row.get("shorten_seconds") or 0 for row in own)
        return float(shortening / (sum(row["seconds"] for row in own) - shortening))

    domains = harness.grouped(solved(rows), "domain")
    if not domains:
        return ""
    longest = max(length_ratio(own, "plan_length") or 0 for own in domains.values())
    dearest, domain = max((share(own), name) for name, own in domains.items())
    return (
        f" With a sketch, quality is {quality(rows, 'plan_length'):.3f}, and no domain's length is "
        f"over {longest:.2f}. The default shortening adds {share(solved(rows)):.0%} to the time in "
        f"all, and at most {dearest:.0%} in a domain ({domain})."
    )


def on_shortening(rows: list[Row]) -> str:
    sample = [row for row in rows if "shortened_length" in row and row["best_known"]]
    if not sample:
        return ""
    names = sorted({row["name"].rpartition("-")[2] for row in sample})
    is_whole = len(sample) == len(ratios(solved(rows), "plan_length"))
    which = "" if is_whole else f" ({', '.join(names)} of each level)"
    worst, domain = max(
        (statistics.geometric_mean(ratios(group, "shortened_length")), domain)
        for domain, group in harness.grouped(sample, "domain").items()
    )
    limits = " or ".join(map(str, sorted(harness.grouped(sample, "shorten_limit"))))
    return (
        f" With a sketch, `--shorten` and {limits} s, on {len(sample)} problems{which}, quality "
        f"rises from {quality(sample, 'plan_length'):.3f} to "
        f"{quality(sample, 'shortened_length'):.3f}. The largest length of a domain is then "
        f"{worst:.3f}, in {domain}."
    )


def tables(results: Path) -> str:
    rows = harness.load(results, NAME)["rows"]
    header = ["domain", *LEVELS, "solved", "median hard, s", "slowest solved, s", "MB"]
    header += ["length", "quality", "length, `--shorten`", "quality, `--shorten`"]
    domains = harness.grouped(rows, "domain")
    lines = [line(domain, group) for domain, group in domains.items() if domain in WIDTHS]
    by_sketch = [row for row in rows if row["domain"] in WIDTHS]
    if by_sketch:
        lines.append(line("**with a sketch**", by_sketch))
    lines += [line(f"{domain}, BFWS", domains[domain]) for domain in BY_BFWS if domain in domains]
    counts = harness.grouped(rows, "status")
    statuses = ", ".join(f"{len(group)} {status}" for status, group in sorted(counts.items()))
    limits = {f"{row['time_limit']} s" for row in rows if "time_limit" in row}
    return (
        f"{markdown(header, lines)}\n\n"
        f"At {' or '.join(sorted(limits))}: {statuses}.{on_defaults(by_sketch)}"
        f"{on_shortening(by_sketch)}"
    )


if __name__ == "__main__":
    main()
