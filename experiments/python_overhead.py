"""Times learning and validating on the IPC 2023 domains, from Python and from the command.

Run it with a Python that has an optimised build of the package installed.
"""

from __future__ import annotations

import functools
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import harness
from harness import Results, Row, markdown
from ipc_learning import WIDTHS

NAME = "python-overhead"


def main() -> None:
    options = harness.parser(__doc__)
    options.add_argument("--repeats", type=int, default=5, help="the median times are kept")
    options.add_argument("--time-limit", type=float, default=60, help="seconds per run or problem")
    args = options.parse_args()
    results = Results(NAME, args)

    for domain, width in WIDTHS.items():
        if harness.selected(domain, args):
            folder = args.benchmarks / "ipc2023" / domain
            with tempfile.TemporaryDirectory() as scratch:
                row = compare(args, folder, width, Path(scratch) / "sketch")
            results.add(domain, row)


def compare(args: Any, folder: Path, width: int, sketch: Path) -> Row:
    # The tables are made without the package.
    import learn_sketch

    command = functools.partial(harness.learn_sketch, args.binary, timeout=3600)
    shared = ["--domain", folder, "--time-limit", args.time_limit]

    def learn() -> object:
        result = learn_sketch.learn(
            folder, max_width=width, stress=False, time_limit=args.time_limit
        )
        assert result.sketch, f"no sketch for {folder}"
        result.sketch.save(sketch)
        return result.cost

    def validate() -> object:
        return learn_sketch.Sketch.load(sketch, folder).validate(time_limit=args.time_limit).solved

    learning = [*shared, "--max-width", width, "--no-stress", "--no-test", "--out", sketch]
    validating = ["validate", *shared, "--sketch", sketch]
    return {
        "learn": side_by_side(learn, lambda: command(*learning), "cost", args.repeats),
        "validate": side_by_side(validate, lambda: command(*validating), "solved", args.repeats),
    }


def side_by_side(
    python: Callable[[], object], command: Callable[[], harness.Run], key: str, repeats: int
) -> Row:
    """The median times of the two, run in turns. They must agree on the answer's `key`."""
    times: dict[str, list[float]] = {}
    for _ in range(repeats):
        start, cpu_start = time.perf_counter(), time.process_time()
        answer = python()
        seconds, cpu_seconds = time.perf_counter() - start, time.process_time() - cpu_start
        run = command()
        assert answer == run.answer()[key], f"{key} is {answer} and {run.answer()[key]}"
        for name, value in [
            ("python", seconds),
            ("command", run.seconds),
            ("python_cpu", cpu_seconds),
            ("command_cpu", run.cpu_seconds),
        ]:
            times.setdefault(name, []).append(value)
    return {name: round(statistics.median(values), 4) for name, values in times.items()}


def tables(results: Path) -> str:
    rows = harness.load(results, NAME)["rows"]

    def line(job: str) -> list[object]:
        ratios = [row[job]["python"] / row[job]["command"] for row in rows]
        totals = [sum(row[job][side] for row in rows) for side in ["command", "python"]]
        return [job, len(rows), *totals, totals[1] / totals[0], max(ratios)]

    header = ["job", "domains", "command, s", "Python, s", "ratio", "largest ratio"]
    return markdown(header, map(line, ["learn", "validate"]) if rows else [])


if __name__ == "__main__":
    main()
