"""Learning with a second build of learn-sketch beside the first, to compare costs and times."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from pathlib import Path

import harness
from harness import Row, Run

# A run of over this many seconds is not repeated: noise is small there.
LONG = 5


def add_options(options: argparse.ArgumentParser, repeats: int) -> None:
    options.add_argument(
        "--baseline",
        type=harness.existing,
        metavar="BINARY",
        help="another build of learn-sketch, which learns each row too, turn about with --binary",
    )
    options.add_argument(
        "--baseline-name", default="the baseline", help="what the tables call it, such as a commit"
    )
    options.add_argument("--repeats", type=int, default=repeats, help="the median run is kept")


def learn(args: argparse.Namespace, words: Sequence[object], sketch: Path) -> Row:
    """The row of a learning run that writes `sketch`, with the baseline's as its `baseline`."""
    sketch.unlink(missing_ok=True)
    spare = sketch.with_suffix(".baseline")
    builds = [(args.binary, sketch)] + ([(args.baseline, spare)] if args.baseline else [])
    runs: list[list[Run]] = [[] for _ in builds]
    for _ in range(args.repeats):
        for (binary, out), own in zip(builds, runs, strict=True):
            command = [*words, "--time-limit", args.time_limit, "--out", out]
            own.append(harness.learn_sketch(binary, *command, timeout=args.time_limit + 10))
        if max(own[0].seconds for own in runs) > LONG:
            break
    spare.unlink(missing_ok=True)
    medians = [sorted(own, key=lambda run: run.seconds)[len(own) // 2] for own in runs]
    row, *others = [harness.learned(run.answer()) | run.usage() for run in medians]
    if others:
        row["baseline"] = others[0] | {"name": args.baseline_name}
    return row


def summary(rows: list[Row]) -> str:
    """A paragraph on the rows that have a baseline; empty if none has."""
    paired = [row for row in rows if "baseline" in row]
    if not paired:
        return ""
    minimal = [row for row in paired if row["baseline"]["status"] == "minimal"]
    changed = [
        f"{row['name']} is {row['status']} at {row['cost']}, not {row['baseline']['cost']}"
        for row in minimal
        if (row["status"], row["cost"]) != ("minimal", row["baseline"]["cost"])
    ]

    def totals(key: str) -> str:
        ours, theirs = sum(row[key] for row in paired), sum(row["baseline"][key] for row in paired)
        return f"{ours:.2f} s against {theirs:.2f} s"

    return (
        f"\n\nBeside {paired[0]['baseline']['name']}, run turn about on {len(paired)} rows: "
        f"{totals('seconds')} in all, and {totals('cpu_seconds')} of processor time. "
        f"{len(minimal) - len(changed)} of its {len(minimal)} minimal rows keep their cost"
        f"{''.join(f'; {change}' for change in changed)}."
    )
