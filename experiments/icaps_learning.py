"""Learns the icaps2022 rows, compares with the published learner's times, and runs the tests."""

from __future__ import annotations

import csv
import statistics
from pathlib import Path

import harness
from harness import Results, Row, markdown

NAME = "icaps2022-learning"
SUITE = "icaps2022"
# The published learner's runs on two cores were stopped after this many seconds.
PEER_LIMIT = 600


def number(text: str) -> float | None:
    return float(text) if text else None


def main() -> None:
    options = harness.parser(__doc__)
    options.add_argument(
        "--targets",
        type=harness.existing,
        help="the recorded times (default BENCHMARKS/../reference/learning-targets.csv)",
    )
    options.add_argument("--repeats", type=int, default=5, help="the median run is kept")
    options.add_argument("--time-limit", type=float, default=120, help="seconds per learning run")
    options.add_argument("--test-time-limit", type=float, default=60, help="seconds per test")
    args = options.parse_args()
    results = Results(NAME, args)

    def name(target: Row) -> str:
        return f"{target['domain']}-w{target['width']}"

    def run(target: Row) -> None:
        folder = args.benchmarks / SUITE / target["domain"]
        domain = folder / "domain.pddl"
        sketch = harness.sketch_file(args.results, SUITE, target["domain"], target["width"])
        sketch.unlink(missing_ok=True)
        words = ["--domain", domain, "--train", folder / "train", "--max-width", target["width"]]
        words += ["--time-limit", args.time_limit, "--out", sketch]
        run = harness.median_run(
            lambda: harness.learn_sketch(args.binary, *words, timeout=args.time_limit + 10),
            args.repeats,
        )
        tests = sorted(folder.glob("test/*.pddl"))
        limit = ["--time-limit", args.test_time_limit]
        recorded = {
            "peer_seconds": number(target["peer_2_cores_s"]),
            "peer_published": target["peer_published_s"],
            "target_cost": int(target["trial_cost"]),
        }
        results.add(
            name(target),
            harness.learned(run.answer())
            | run.usage()
            | harness.validate(args.binary, domain, sketch, tests, *limit)
            | recorded,
        )

    path = args.targets or args.benchmarks.parent / "reference" / "learning-targets.csv"
    targets = [row for row in csv.DictReader(path.read_text().splitlines()) if row["set"] == SUITE]
    harness.for_each([row for row in targets if harness.selected(name(row), args)], run, args.jobs)


def speed_up(row: Row) -> float | None:
    """A run that ended without a minimal sketch has none."""
    if row["peer_seconds"] is None or row["status"] != "minimal":
        return None
    return float(row["peer_seconds"] / row["seconds"])


def line(row: Row) -> list[object]:
    stopped = "> " if row["peer_seconds"] == PEER_LIMIT else ""
    ratio = speed_up(row)
    return [
        *(row[key] for key in ["name", "status", "cost", "rules", "seconds"]),
        round(row["peak_mb"]),
        row["peer_seconds"] and f"{stopped}{row['peer_seconds']:g}",
        row["peer_published"],
        ratio and f"{stopped}{ratio:,.0f}×",
        harness.share(row),
    ]


def tables(results: Path) -> str:
    rows = harness.load(results, NAME)["rows"]
    header = ["domain, width", "status", "cost", "rules", "seconds", "MB"]
    header += ["published learner, 2 cores", "its authors' logs", "speed-up", "tests solved"]
    text = markdown(header, map(line, rows))
    ratios = [ratio for ratio in map(speed_up, rows) if ratio]
    if ratios:
        timed = sum(row["peer_seconds"] is not None for row in rows)
        good = sum(row["status"] == "minimal" and row["cost"] <= row["target_cost"] for row in rows)
        text += (
            f"\n\n{good} of {len(rows)} rows are minimal at no more than the reference cost. "
            f"Speed-up over {len(ratios)} of the {timed} rows with a two-core time: "
            f"{statistics.geometric_mean(ratios):,.0f}× in geometric mean, "
            f"{min(ratios):,.0f}× at least. "
            f"Peak memory: {max(row['peak_mb'] for row in rows):,.0f} MB. "
            f"Slowest test problem: {max(row['slowest'] or 0 for row in rows):.2f} s."
        )
    return text


if __name__ == "__main__":
    main()
