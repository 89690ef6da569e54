"""Times each command from the shell and from Python, on a small and a large problem of `users/`.

Run it with a Python that has an optimised build of the package installed.
"""

from __future__ import annotations

import argparse
import contextlib
import functools
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import harness
from harness import Results, Row, markdown

NAME = "commands"
# The words of a command after its domain, and the call that does the same.
Job = tuple[list[object], Callable[[], object]]


def jobs(folder: Path, path: Path, problem: Path, size: int, limit: float) -> dict[str, Job]:
    # The tables are made without the package.
    import learn_sketch

    sketch = functools.partial(learn_sketch.Sketch.load, path, folder)
    generator = functools.partial(learn_sketch.Generator, folder)
    given: list[object] = ["--sketch", path, "--time-limit", limit]
    return {
        "learn": (
            ["--train", problem, "--no-stress", "--no-test", "--time-limit", limit],
            lambda: learn_sketch.learn(folder, problem, stress=False, time_limit=limit),
        ),
        "solve": (
            [*given, "--problem", problem],
            lambda: sketch().solve(problem, time_limit=limit),
        ),
        "validate": (
            [*given, "--test", problem],
            lambda: sketch().validate(problem, time_limit=limit),
        ),
        "check": (
            [*given, "--problems", problem],
            lambda: sketch().check(problem, time_limit=limit),
        ),
        "explain": (
            [*given, "--problems", problem],
            lambda: sketch().explain(problem, time_limit=limit),
        ),
        "stress": (
            [*given, "--like", problem, "--effort", 1],
            lambda: generator(problem).stress(sketch(), effort=1, time_limit=limit),
        ),
        "laws": (["--like", problem], lambda: generator(problem).laws()),
        "generate": (
            ["--size", size, "--time-limit", limit],
            lambda: generator().generate(size, time_limit=limit),
        ),
        "export": (["--sketch", path, "--format", "svg"], lambda: sketch().export("svg")),
    }


def compare(args: argparse.Namespace, folder: Path, command: str, job: Job) -> Row:
    """To reach a limit is an answer too, and its time counts."""
    import learn_sketch

    words, call = job
    run = harness.learn_sketch(
        args.binary, command, "--domain", folder, *words, timeout=args.time_limit + 20
    )
    assert run.code != 2, run.stderr
    start = time.perf_counter()
    with contextlib.suppress(learn_sketch.LimitError):
        call()
    return {"exit": run.code, "python": round(time.perf_counter() - start, 4)} | run.usage()


def main() -> None:
    options = harness.parser(__doc__)
    options.add_argument("--domains", nargs="+", default=["migration", "warehouse"])
    options.add_argument("--time-limit", type=float, default=3, help="seconds for each run")
    args = options.parse_args()
    results = Results(NAME, args)

    for domain in args.domains:
        folder = args.benchmarks / "users" / domain
        problems = sorted(folder.glob("t*/*.pddl"), key=lambda own: own.stat().st_size)
        with tempfile.TemporaryDirectory() as scratch:
            sketch = Path(scratch) / "sketch"
            words = ["--domain", folder, "--no-test", "--time-limit", 20, "--out", sketch]
            harness.learn_sketch(args.binary, *words, timeout=40)
            for label, problem, size in [("small", problems[0], 15), ("large", problems[-1], 300)]:
                for command, job in jobs(folder, sketch, problem, size, args.time_limit).items():
                    if harness.selected(name := f"{domain}/{command}/{label}", args):
                        results.add(name, compare(args, folder, command, job))


def tables(results: Path) -> str:
    rows = harness.load(results, NAME)["rows"]
    keys = ["name", "exit", "seconds", "python", "peak_mb"]
    header = ["domain/command/input", "exit code", "command, s", "Python, s", "MB"]
    worst = max(rows, key=lambda row: row["python"] - row["seconds"])
    return (
        f"{markdown(header, ([row[key] for key in keys] for row in rows))}\n\n"
        f"In {len(rows)} runs, Python takes at most {worst['python'] - worst['seconds']:.2f} s "
        f"longer than the command, in `{worst['name']}`."
    )


if __name__ == "__main__":
    main()
