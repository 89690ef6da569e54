"""Learns each Autoscale domain from `train/` alone, and solves its six tests."""

from __future__ import annotations

import argparse
import csv
import re
from pathlib import Path

import harness
from harness import Results, Row, markdown

NAME = "autoscale"
FOUND = re.compile(r"^\s*([\d.]+)s .*found a sketch", re.MULTILINE)
SOURCE = re.compile(r'found a sketch source="([^"]+)" width=(\d+) cost=(\d+)')


def learn(args: argparse.Namespace, folder: Path, seed: int, sketch: Path) -> Row:
    """Writes the sketch, or else the best attempt, to `sketch`."""
    sketch.unlink(missing_ok=True)
    words = ["--domain", folder / "domain.pddl", "--train", folder / "train", "--seed", seed]
    words += ["--max-width", "auto", "--time-limit", args.time_limit, "--no-stress"]
    words += ["--out", sketch, "--save-attempt", sketch, "--json", "--verbose"]
    run = harness.measure([args.binary, *words], args.time_limit + 30)
    answer, first = run.answer(), FOUND.search(run.stderr)
    row = harness.learned(answer) | run.usage() | {"scope": answer.get("scope")}
    row["first_seconds"] = round(float(first[1]), 2) if first else None
    own = (str(answer.get("needed_width")), str(row["cost"]))
    sources = [found[0] for found in SOURCE.findall(run.stderr) if found[1:] == own]
    row["source"] = "the proof" if row["status"] == "minimal" else next(iter(sources), None)
    attempt = answer.get("attempt")
    return row | {"attempt": f"{attempt['solved']}/{attempt['total']}" if attempt else None}


def solve(args: argparse.Namespace, folder: Path, row: Row, sketch: Path) -> Row:
    """Solves the tests in their order, which is by size, each in a process on one thread."""
    words = ["solve", "--domain", folder / "domain.pddl", "--sketch", sketch, "--seed", row["seed"]]
    words += ["--time-limit", args.test_time_limit, "--memory-limit", "4G", "--threads", 1]
    tests: list[Row] = []
    for test in sorted((folder / "test").glob("*.pddl")):
        if row["cost"] is None or count(tests, "limit") >= args.give_up:
            tests.append({"status": "not run"})
            continue
        timeout = args.test_time_limit + 10
        run = harness.learn_sketch(args.binary, *words, "--problem", test, timeout=timeout)
        tests.append({"status": run.answer()["status"], "seconds": round(run.seconds, 2)})
    return {"tests": tests}


def main() -> None:
    options = harness.parser(__doc__)
    options.add_argument("--seeds", type=int, nargs="+", default=[0])
    options.add_argument("--time-limit", type=float, default=60, help="seconds per learning run")
    options.add_argument("--test-time-limit", type=float, default=30, help="seconds per test")
    options.add_argument(
        "--give-up", type=int, default=6, help="skip larger tests after so many limits"
    )
    options.add_argument(
        "--keep-sketches", action="store_true", help="only rerun the tests of saved rows"
    )
    options.add_argument(
        "--reference",
        type=harness.existing,
        help="the published coverage (default: BENCHMARKS/../reference/autoscale-best.csv)",
    )
    args = options.parse_args()
    reference = args.reference or args.benchmarks.parent / "reference" / "autoscale-best.csv"
    with reference.open() as file:
        best = {line["domain"]: int(line["best_of_30"]) for line in csv.DictReader(file)}
    results, sketches = Results(NAME, args), args.results / "sketches" / NAME
    sketches.mkdir(parents=True, exist_ok=True)
    saved = {row["name"]: row for row in harness.load(args.results, NAME)["rows"]}

    def run(case: tuple[str, int]) -> None:
        domain, seed = case
        folder, sketch = args.benchmarks / NAME / domain, sketches / f"{domain}-s{seed}.sketch"
        row = {"domain": domain, "seed": seed, "best_of_30": best[domain], "jobs": args.jobs}
        kept = saved.get(f"{domain}-s{seed}") if args.keep_sketches else None
        row = kept or row | learn(args, folder, seed, sketch)
        results.add(f"{domain}-s{seed}", row | solve(args, folder, row, sketch))

    cases = [(domain, seed) for seed in args.seeds for domain in best]
    chosen = [case for case in cases if harness.selected(f"{case[0]}-s{case[1]}", args)]
    harness.for_each(chosen, run, args.jobs)


def count(tests: list[Row], status: str = "solved") -> int:
    return sum(test["status"] == status for test in tests)


def line(rows: list[Row]) -> list[object]:
    first = rows[0]
    times = [test["seconds"] for test in first["tests"] if test["status"] == "solved"]
    has_sketch = first["cost"] is not None
    return [
        first["domain"],
        first["status"] + (f" (attempt: {first['attempt']})" if first["attempt"] else ""),
        *(first[key] if has_sketch else None for key in ["width", "scope", "features"]),
        first.get("source"),
        first["lower_bound"],
        first["first_seconds"],
        first["seconds"],
        ", ".join(str(count(row["tests"])) for row in rows),
        count(first["tests"], "stuck") if has_sketch else None,
        max(times, default=None),
        first["best_of_30"],
    ]


def tables(results: Path) -> str:
    domains = list(harness.grouped(harness.load(results, NAME)["rows"], "domain").values())
    header = ["domain", "status", "width", "scope", "features", "from", "lower bound"]
    header += ["first sketch, s", "in all, s"]
    header += ["solved of 6, by seed", "stuck", "slowest, s", "best published, of 30"]
    firsts = [rows[0] for rows in domains]
    whole = [row["domain"] for row in firsts if count(row["tests"]) == len(row["tests"])]
    alone = sum(count(row["tests"]) for row in firsts)
    summary = (
        f"With the first seed, the sketch alone solves every test in {len(whole)} of "
        f"{len(firsts)} domains: {', '.join(whole)}. Of all "
        f"{sum(len(row['tests']) for row in firsts)} tests, sketches solve {alone}."
    )
    shared = [row["name"] for rows in domains for row in rows if row["jobs"] > 1]
    summary += f" {len(shared)} rows shared the machine with another." if shared else ""
    return f"{markdown(header, map(line, domains))}\n\n{summary}"


if __name__ == "__main__":
    main()
