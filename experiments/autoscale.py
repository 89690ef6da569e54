"""Learns each Autoscale domain from `train/` with no flag, and solves its six tests."""

from __future__ import annotations

from pathlib import Path

import harness
import users
from harness import Results

NAME = "autoscale"


def main() -> None:
    args = users.parser(__doc__).parse_args()
    results, sketches = Results(NAME, args), args.results / "sketches" / NAME
    sketches.mkdir(parents=True, exist_ok=True)

    def run(folder: Path) -> None:
        tests = sorted(folder.glob("test/*.pddl"))
        row, sketch = users.measure(args, folder, [folder / "train"], tests, 30)
        if sketch:
            (sketches / f"{folder.name}-s0.sketch").write_text(sketch)
        results.add(folder.name, row)

    folders = sorted(own.parent for own in (args.benchmarks / NAME).glob("*/domain.pddl"))
    harness.for_each([own for own in folders if harness.selected(own.name, args)], run, args.jobs)


def tables(results: Path) -> str:
    rows = harness.load(results, NAME)["rows"]
    return f"{users.summary(rows, 'domains that were run')}\n\n{users.table(rows)}"


if __name__ == "__main__":
    main()
