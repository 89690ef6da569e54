"""Runs the seven hand-written kr2021 sketches, unchanged, on their test problems."""

from __future__ import annotations

from pathlib import Path

import harness
from harness import Results, markdown

NAME = "kr2021"


def main() -> None:
    options = harness.parser(__doc__)
    options.add_argument("--time-limit", type=float, default=60, help="seconds per problem")
    args = options.parse_args()
    results = Results(NAME, args)

    def run(sketch: Path) -> None:
        folder, width = sketch.parent, int(sketch.stem.removeprefix("sketch-w"))
        tests = sorted(folder.glob("test/*.pddl"))
        flags = ["--max-width", width, "--time-limit", args.time_limit]
        tally = harness.validate(args.binary, folder, sketch, tests, *flags)
        results.add(folder.name, {"width": width, "time_limit": args.time_limit} | tally)

    sketches = sorted(args.benchmarks.glob(f"{NAME}/*/sketch-w*.txt"))
    chosen = [sketch for sketch in sketches if harness.selected(sketch.parent.name, args)]
    harness.for_each(chosen, run, args.jobs)


def tables(results: Path) -> str:
    return markdown(
        ["domain", "width", "solved", "stuck", "slowest, s"],
        (
            [row["name"], row["width"], harness.share(row), row["stuck"], row["slowest"]]
            for row in harness.load(results, NAME)["rows"]
        ),
    )


if __name__ == "__main__":
    main()
