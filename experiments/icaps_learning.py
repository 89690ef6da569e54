"""Learns the icaps2022 rows and runs their tests. The tables add the published learner's times."""

from __future__ import annotations

import csv
import statistics
from pathlib import Path

import baseline
import harness
from harness import Results, Row, markdown

NAME = "icaps2022-learning"
SUITE = "icaps2022"
PEER_TIMES = Path(__file__).with_name("published-learner.csv")
# The published learner's recorded runs were stopped after this many seconds.
PEER_LIMIT = "600"


def peer_times() -> dict[str, Row]:
    """By the name of the row. These are also the rows to run."""
    rows = csv.DictReader(PEER_TIMES.read_text().splitlines())
    return {f"{row['domain']}-w{row['width']}": row for row in rows}


def main() -> None:
    options = harness.parser(__doc__)
    baseline.add_options(options, repeats=5)
    options.add_argument("--time-limit", type=float, default=120, help="seconds per learning run")
    options.add_argument("--test-time-limit", type=float, default=60, help="seconds per test")
    options.add_argument("--no-test", action="store_true", help="only learn")
    args = options.parse_args()
    results, cases = Results(NAME, args), peer_times()

    def run(name: str) -> None:
        folder, width = args.benchmarks / SUITE / cases[name]["domain"], int(cases[name]["width"])
        domain = folder / "domain.pddl"
        sketch = harness.sketch_file(args.results, SUITE, folder.name, width)
        words = ["--domain", domain, "--train", folder / "train", "--max-width", width]
        words += ["--no-stress"]
        row = baseline.learn(args, words, sketch)
        tests = [] if args.no_test else sorted(folder.glob("test/*.pddl"))
        limit = ["--time-limit", args.test_time_limit]
        results.add(name, row | harness.validate(args.binary, domain, sketch, tests, *limit))

    harness.for_each([name for name in cases if harness.selected(name, args)], run, args.jobs)


def speed_up(peer: Row) -> float | None:
    """Only two times from one sitting make a ratio."""
    if not peer["side_by_side_s"]:
        return None
    return float(peer["side_by_side_s"]) / float(peer["ours_beside_it_s"])


def line(row: Row, peer: Row) -> list[object]:
    ratio = speed_up(peer)
    recorded = peer["recorded_s"]
    return [
        *(row[key] for key in ["name", "status", "cost", "rules", "seconds"]),
        round(row["peak_mb"]),
        harness.share(row),
        ratio and f"{peer['side_by_side_s']} / {peer['ours_beside_it_s']} = {ratio:,.0f}×",
        f"> {recorded}" if recorded == PEER_LIMIT else recorded or None,
        peer["authors_logs_s"],
    ]


def tables(results: Path) -> str:
    rows, peers = harness.load(results, NAME)["rows"], peer_times()
    header = ["domain, width", "status", "cost", "rules", "seconds", "MB", "tests solved"]
    header += ["side by side: published learner / ours, s", "its recorded s", "its authors' logs"]
    ratios = [ratio for ratio in map(speed_up, peers.values()) if ratio]
    return (
        markdown(header, (line(row, peers[row["name"]]) for row in rows))
        + f"\n\nSide by side on {len(ratios)} rows, learning is "
        f"{statistics.geometric_mean(ratios):,.0f}× as fast in geometric mean, "
        f"and {min(ratios):,.0f}× at least.\n\n"
        f"{sum(row['status'] == 'minimal' for row in rows)} of {len(rows)} rows are minimal, "
        f"in {sum(row['seconds'] for row in rows):.1f} s together and at most "
        f"{max(row['peak_mb'] for row in rows):,.0f} MB. Their sketches solve "
        f"{sum(row['solved'] for row in rows)} of {sum(row['total'] for row in rows)} test "
        f"problems, the slowest in {max(row['slowest'] or 0 for row in rows):.2f} s."
        + baseline.summary(rows)
    )


if __name__ == "__main__":
    main()
