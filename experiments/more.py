"""BFWS beside LAMA-first on the tests of `more/`, which has ADL and derived predicates.

A row is one planner on one test, so `--only 'bfws/*'` reruns a column.
"""

from __future__ import annotations

from pathlib import Path

import harness
import planners

NAME = "more"
COLUMNS = {key: planners.COLUMNS[key] for key in ["bfws", "lama"]}


def tables(results: Path) -> str:
    return planners.coverage(harness.load(results, NAME)["rows"], COLUMNS)


if __name__ == "__main__":
    planners.compare(__doc__, NAME, "more", COLUMNS)
