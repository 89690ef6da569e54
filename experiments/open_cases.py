"""Tries width 1 where no such sketch is known, and on Sokoban, which should have none."""

from __future__ import annotations

from pathlib import Path

import harness
from harness import Results, markdown
from ipc_learning import training

NAME = "open-cases"
PATHS = harness.ROOT / "experiments" / "grammars" / "paths.toml"
CASES = [
    ("icaps2022/driverlog", "default"),
    ("icaps2022/driverlog", str(PATHS)),
    ("icaps2022/grid", "default"),
    ("icaps2022/logistics", "default"),
    ("icaps2022/logistics", str(PATHS)),
    ("ipc2023/floortile", "default"),
    ("ipc2023/rovers", "default"),
    ("ipc2023/sokoban", "default"),
]


def held_out(benchmarks: Path, folder: Path) -> Path:
    """The folder with the tests: the domain's own, or its namesake's with a hand-written sketch.

    A namesake's problems need its own domain file: Driverlog's has predicates in place of types.
    """
    namesake = benchmarks / "kr2021" / folder.name
    return namesake if namesake.exists() and not (folder / "test").exists() else folder


def main() -> None:
    options = harness.parser(__doc__)
    options.add_argument("--time-limit", type=float, default=100, help="seconds per learning run")
    options.add_argument("--test-time-limit", type=float, default=60, help="seconds per test")
    args = options.parse_args()
    results = Results(NAME, args)

    def name(case: tuple[str, str]) -> str:
        return f"{Path(case[0]).name}-{Path(case[1]).stem}"

    def run(case: tuple[str, str]) -> None:
        folder, grammar = args.benchmarks / case[0], case[1]
        sketch = harness.sketch_file(args.results, NAME, name(case), 1)
        sketch.unlink(missing_ok=True)
        words = [*training(folder), "--max-width", 1, "--time-limit", args.time_limit]
        words += ["--grammar", grammar]
        run = harness.learn_sketch(
            args.binary, *words, "--out", sketch, timeout=args.time_limit + 10
        )
        answer = run.answer()
        tested = held_out(args.benchmarks, folder)
        tests = sorted(tested.glob("test/*.pddl"))
        evidence = {
            key: len(value) if isinstance(value, list) else value
            for key, value in (answer.get("evidence") or {}).items()
        }
        results.add(
            name(case),
            harness.learned(answer)
            | run.usage()
            | {"time_limit": args.time_limit, "evidence": evidence}
            | harness.validate(
                args.binary, tested, sketch, tests, "--time-limit", args.test_time_limit
            ),
        )

    harness.for_each([case for case in CASES if harness.selected(name(case), args)], run, args.jobs)


def tables(results: Path) -> str:
    header = ["domain-grammar", "status", "cost", "rules", "lower bound", "seconds", "MB"]
    header += ["training problems unsolved", "untried", "tests solved"]
    return markdown(
        header,
        (
            [
                *(
                    row[key]
                    for key in ["name", "status", "cost", "rules", "lower_bound", "seconds"]
                ),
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
