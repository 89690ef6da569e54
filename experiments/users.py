"""Learns with no flag but the files, and solves the tests: as a user would on their own domain.

The rows are `users/DOMAIN`, from three examples, and `few/SET`, from two problems of a public set.
"""

from __future__ import annotations

import argparse
import csv
import statistics
import tempfile
import threading
from functools import partial
from pathlib import Path

import harness
from harness import Results, Row, markdown

NAME = "users"

# The sketch that `--out` holds after so many seconds is tested too.
MOMENTS = [5, 15]


def measure(
    args: argparse.Namespace, folder: Path, train: list[Path], tests: list[Path], seconds: float
) -> tuple[Row, str | None]:
    """The row and the sketch of one run, whose tests have so many seconds each."""
    domain = folder / "domain.pddl"
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch) / "learned.sketch"
        held: dict[int, str | None] = {}

        def hold(moment: int) -> None:
            held[moment] = out.read_text() if out.exists() else None

        timers = [threading.Timer(moment, partial(hold, moment)) for moment in MOMENTS]
        for timer in timers:
            timer.start()
        words = ["--domain", domain, "--train", *train, "--out", out, "--threads", args.threads]
        run = harness.learn_sketch(args.binary, *words, timeout=600)
        for timer in timers:
            timer.cancel()
        final = out.read_text() if out.exists() else None

        def solved(sketch: str | None) -> int:
            """The tests are in the order of their size, and the first time-out ends them."""
            count = 0
            for test in tests if sketch else []:
                out.write_text(sketch or "")
                words = ["solve", "--domain", domain, "--sketch", out, "--problem", test]
                words += ["--time-limit", seconds, "--threads", 1]
                status = harness.learn_sketch(args.binary, *words, timeout=600).answer()["status"]
                count += status == "solved"
                if status == "limit":
                    break
            return count

        answer, count = run.answer(), solved(final)
        # An earlier sketch cannot have done better than one that solves every test.
        earlier = [solved(own) for own in set(held.values()) - {final} if count < len(tests)]
    audit = answer.get("audit")
    return harness.learned(answer) | run.usage() | {
        "needed_width": answer.get("needed_width"),
        "proof": (answer.get("proof") or {}).get("status"),
        "made": audit and f"{audit['solved']}/{audit['total']}",
        "ended": not run.killed and answer.get("limit") is None,
        "solved": count,
        "total": len(tests),
        "got_worse": max(earlier, default=0) > count,
        "threads": args.threads,
    }, final


def parser(description: str | None) -> argparse.ArgumentParser:
    options = harness.parser(description)
    options.add_argument("--threads", type=int, default=2, help="threads of each learning run")
    return options


def main() -> None:
    args = parser(__doc__).parse_args()
    cases: dict[str, tuple[Path, list[Path], list[Path], float]] = {}
    for folder in sorted((args.benchmarks / NAME).iterdir()):
        tests = sorted(folder.glob("test/*.pddl"))
        cases[f"users/{folder.name}"] = (folder, [folder / "train"], tests, 10)
    with (args.benchmarks.parent / "reference" / "few-examples.csv").open() as sets:
        for line in csv.DictReader(sets):
            folder = args.benchmarks.parent / line["set"]
            train = [folder / "train" / name for name in line["examples"].split()]
            tests = [folder / "test" / name for name in line["tests"].split()]
            cases[f"few/{folder.name}"] = (folder, train, tests, 30)
    results, sketches = Results(NAME, args), args.results / "sketches" / NAME
    sketches.mkdir(parents=True, exist_ok=True)

    def run(name: str) -> None:
        row, sketch = measure(args, *cases[name])
        group, _, domain = name.partition("/")
        if sketch and group == NAME:
            (sketches / f"{domain}.sketch").write_text(sketch)
        results.add(name, row)

    harness.for_each([name for name in cases if harness.selected(name, args)], run, args.jobs)


def table(rows: list[Row]) -> str:
    header = ["domain", "status", "width", "features", "rules", "made problems", "theorem"]
    keys = ["status", "needed_width", "features", "rules", "made", "proof"]
    lines = (
        [
            row["name"].rpartition("/")[2],
            *(row[key] for key in keys),
            f"{row['solved']}/{row['total']}",
            row["seconds"],
        ]
        for row in rows
    )
    return markdown([*header, "tests", "seconds"], lines)


def summary(rows: list[Row], what: str) -> str:
    missed = [row["name"].rpartition("/")[2] for row in rows if row["solved"] < row["total"]]
    worse = [row["name"].rpartition("/")[2] for row in rows if row["got_worse"]]
    seconds = [row["seconds"] for row in rows]
    threads = "one thread" if rows[0]["threads"] == 1 else f"{rows[0]['threads']} threads"
    return (
        f"The sketch solves every test in {len(rows) - len(missed)} of {len(rows)} {what}"
        + (f"; it misses some in {', '.join(missed)}. " if missed else ". ")
        + f"{sum(row['ended'] for row in rows)} runs end by themselves, on {threads} after "
        f"{statistics.median(seconds):.1f} s in the median and {max(seconds):.0f} s at most."
        + (f" An earlier sketch solved more tests in {', '.join(worse)}." if worse else "")
    )


def tables(results: Path) -> str:
    rows, parts = harness.load(results, NAME)["rows"], []
    for group, what in [
        ("users/", "domains with three examples"),
        ("few/", "sets of two examples"),
    ]:
        if own := [row for row in rows if row["name"].startswith(group)]:
            parts += [summary(own, what), table(own)]
    return "\n\n".join(parts)


if __name__ == "__main__":
    main()
