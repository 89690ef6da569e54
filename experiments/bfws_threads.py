"""BFWS on one thread and on two, on the Autoscale tests that take it more than a second.

The column `bfws` of planners.py says which those are.
"""

from __future__ import annotations

import statistics
from pathlib import Path

import harness
import planners
from harness import Results, Row, markdown

NAME = "bfws-threads"


def main() -> None:
    options = harness.parser(__doc__)
    options.add_argument("--up-to", type=float, default=30, help="the most seconds of a test")
    args = options.parse_args()
    results = Results(NAME, args)

    def run(name: str) -> None:
        domain, test = name.split("/")
        folder = args.benchmarks / "autoscale" / domain
        words = ["solve", "--domain", folder, "--problem", folder / "test" / f"{test}.pddl"]
        one, two = (
            harness.learn_sketch(args.binary, *words, *planners.BFWS, "--threads", n, timeout=120)
            for n in [1, 2]
        )
        plans = [own.answer().get("plan") for own in [one, two]]
        row: Row = {"one": round(one.seconds, 3), "two": round(two.seconds, 3)}
        results.add(name, row | {"same_plan": plans[0] is not None and plans[0] == plans[1]})

    names = [
        row["name"].removeprefix("bfws/")
        for row in harness.load(args.results, planners.NAME)["rows"]
        if (row["planner"], row["status"]) == ("bfws", "solved")
        and 1 < row["seconds"] <= args.up_to
    ]
    harness.for_each([name for name in names if harness.selected(name, args)], run, args.jobs)


def tables(results: Path) -> str:
    rows = harness.load(results, NAME)["rows"]
    lines = [[row["name"], row["one"], row["two"], row["one"] / row["two"]] for row in rows]
    table = markdown(["test", "one thread, s", "two, s", "speed-up"], lines)
    return (
        f"{table}\n\nTwo threads are {statistics.median(line[3] for line in lines):.2f} times as "
        f"fast as one in the median of {len(rows)} tests, and give the same plan in "
        f"{sum(row['same_plan'] for row in rows)}."
    )


if __name__ == "__main__":
    main()
