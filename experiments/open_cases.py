"""Tries width 1 where no such sketch is known, and on Sokoban, which should have none."""

from __future__ import annotations

from pathlib import Path

import harness
from harness import Results, markdown
from ipc_learning import training

NAME = "open-cases"
CASES = [
    "icaps2022/driverlog",
    "icaps2022/grid",
    "icaps2022/logistics",
    "ipc2023/floortile",
    "ipc2023/rovers",
    "ipc2023/sokoban",
]


def main() -> None:
    options = harness.parser(__doc__)
    options.add_argument("--time-limit", type=float, default=100, help="seconds per learning run")
    options.add_argument("--test-time-limit", type=float, default=5, help="seconds per easy test")
    options.add_argument(
        "--flags", default="", help="more flags for the learner, as in --flags='--grammar full'"
    )
    args = options.parse_args()
    results = Results(NAME, args)
    flags = args.flags.split()

    def run(case: str) -> None:
        folder = args.benchmarks / case
        stem = "-".join([folder.name, *(Path(flag.strip("-")).stem for flag in flags)])
        sketch = harness.sketch_file(args.results, NAME, stem, 1)
        sketch.unlink(missing_ok=True)
        words = [*training(folder), "--max-width", 1, "--time-limit", args.time_limit, *flags]
        run = harness.learn_sketch(
            args.binary, *words, "--out", sketch, timeout=args.time_limit + 10
        )
        answer = run.answer()
        tests = sorted(folder.glob("test/easy-*.pddl"))
        evidence = {
            key: len(value) if isinstance(value, list) else value
            for key, value in (answer.get("evidence") or {}).items()
        }
        results.add(
            " ".join([case, *flags]),
            harness.learned(answer)
            | run.usage()
            | {"time_limit": args.time_limit, "evidence": evidence}
            | harness.validate(
                args.binary, folder, sketch, tests, "--time-limit", args.test_time_limit
            ),
        )

    harness.for_each([case for case in CASES if harness.selected(case, args)], run, args.jobs)


def tables(results: Path) -> str:
    header = ["case", "status", "cost", "lower bound", "seconds", "MB"]
    header += ["training problems unsolved", "untried", "easy solved"]
    return markdown(
        header,
        (
            [
                *(row[key] for key in ["name", "status", "cost", "lower_bound", "seconds"]),
                round(row["peak_mb"]),
                *(
                    row["evidence"].get(key) if row["cost"] is not None else None
                    for key in ["unsolved", "untried"]
                ),
                harness.share(row),
            ]
            for row in harness.load(results, NAME)["rows"]
        ),
    )


if __name__ == "__main__":
    main()
