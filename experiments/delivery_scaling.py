"""How the time and memory of SIW_R on Delivery grow with the packages and with the cells.

IW(1) generates a few states per cell for each of two subproblems per package, so the search
explains a time in proportion to the states generated, and memory in proportion to the problem and
its plan. The curves go to `delivery-scaling.svg` in the result folder.
"""

from __future__ import annotations

import math
import sys
import tempfile
from pathlib import Path

import harness
from harness import Results, Row, markdown

NAME = "delivery-scaling"
SKETCH = """
H = b_empty(c_primitive(empty,0))
n = n_count(r_diff(r_primitive(at_g,0,1), r_primitive(at,0,1)))
{!H} -> {H}
{n>0} -> {n-, H?}
"""
# The side of the grid and the packages. Two steps along a series multiply its quantity by ten.
SERIES = {
    "packages": [(32, packages) for packages in [32, 100, 316, 1000, 3162, 10000]],
    "cells": [(side, 100) for side in [18, 32, 56, 100, 178, 300]],
}
CURVES = {"search_seconds": "search time", "generated": "states generated", "peak_mb": "memory"}
COLOURS = ["#0072b2", "#999999", "#d55e00"]
DECADES, WIDTH, HEIGHT = 4, 300, 240


def panel(series: str, rows: list[Row], left: int) -> list[str]:
    """Each curve as a multiple of its first point, on logarithmic axes."""
    low, high = math.log10(rows[0][series]), math.log10(rows[-1][series])

    def x(row: Row) -> float:
        return left + WIDTH * (math.log10(row[series]) - low) / (high - low or 1)

    def y(factor: float) -> float:
        return 40 + HEIGHT * (1 - math.log10(factor) / DECADES)

    parts = [text(left + WIDTH / 2, HEIGHT + 80, series)]
    parts += [text(x(row), HEIGHT + 60, f"{row[series]:,}") for row in rows]
    for factor in [10**decade for decade in range(DECADES + 1)]:
        parts.append(f'<path d="M{left} {y(factor):.1f}h{WIDTH}" stroke="#ddd"/>')
        parts.append(text(left - 6, y(factor) + 4, f"{factor:,}×", "end"))
    for key, colour in zip(CURVES, COLOURS, strict=True):
        points = " ".join(f"{x(row):.1f},{y(row[key] / rows[0][key]):.1f}" for row in rows)
        parts.append(
            f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2"/>'
        )
    return parts


def text(x: float, y: float, words: str, anchor: str = "middle", colour: str = "#222") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" fill="{colour}">{words}</text>'


def solved_series(results: Path) -> dict[str, list[Row]]:
    rows = [row for row in harness.load(results, NAME)["rows"] if row["status"] == "solved"]
    return harness.grouped(sorted(rows, key=lambda row: row[row["series"]]), "series")


def figure(results: Path) -> str:
    parts = ['<rect width="100%" height="100%" fill="white"/>']
    for index, (label, colour) in enumerate(zip(CURVES.values(), COLOURS, strict=True)):
        parts.append(text(250 + 150 * index, 20, f"— {label}", colour=colour))
    for index, (series, rows) in enumerate(solved_series(results).items()):
        parts += panel(series, rows, 70 + index * (WIDTH + 90))
    size = f'width="{2 * WIDTH + 200}" height="{HEIGHT + 95}"'
    head = (
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="12">'
    )
    return "\n".join([head, *parts, "</svg>\n"])


def main() -> None:
    args = harness.parser(__doc__, benchmarks=False).parse_args()
    results = Results(NAME, args)

    def run(point: tuple[str, int, int]) -> None:
        series, side, packages = point
        with tempfile.TemporaryDirectory() as scratch:
            problem, sketch = Path(scratch) / "problem.pddl", Path(scratch) / "delivery.sketch"
            sketch.write_text(SKETCH)
            words = ["generate", "--domain", "delivery", "--size", side, "--items", packages]
            made = harness.measure([args.binary, *words, "--out", problem], timeout=60)
            if made.code != 0:
                sys.exit(made.stderr)
            words = ["validate", "--domain", "delivery", "--test", problem, "--sketch", sketch]
            words += ["--max-width", 1, "--threads", 1, "--time-limit", 60]
            done = harness.learn_sketch(args.binary, *words, timeout=70)
        keys = ["status", "plan_length", "generated", "read_seconds", "search_seconds"]
        answer = done.answer()
        answer = answer.get("problems", [answer])[0]
        row = {"series": series, "cells": side**2, "packages": packages}
        row |= {key: answer.get(key) for key in keys} | done.usage()
        results.add(f"{series}-{side}-{packages}", row)

    points = [(series, *size) for series, sizes in SERIES.items() for size in sizes]
    selected = [point for point in points if harness.selected("{}-{}-{}".format(*point), args)]
    harness.for_each(selected, run, args.jobs)
    (args.results / f"{NAME}.svg").write_text(figure(args.results))


def tables(results: Path) -> str:
    def line(row: Row) -> list[object]:
        counts = [f"{row[key]:,}" for key in ["cells", "packages", "plan_length", "generated"]]
        per_state = row["search_seconds"] / row["generated"] * 1e6
        return [*counts, row["search_seconds"], per_state, row["peak_mb"]]

    header = ["cells", "packages", "plan length", "states generated", "search (s)"]
    lines = [line(row) for rows in solved_series(results).values() for row in rows]
    unsolved = len(harness.load(results, NAME)["rows"]) - len(lines)
    rows = [row for rows in solved_series(results).values() for row in rows]
    times = [row["search_seconds"] / row["generated"] * 1e6 for row in rows]
    note = (
        f"Up to {max(row['packages'] for row in rows):,} packages and "
        f"{max(row['cells'] for row in rows):,} cells, a state takes from {min(times):.2f} to "
        f"{max(times):.2f} µs. The longest plan has {max(row['plan_length'] for row in rows):,} "
        f"steps, and no run holds more than {max(row['peak_mb'] for row in rows):.0f} MB."
    )
    note += f" Not solved within 60 s: {unsolved}." if unsolved else ""
    return markdown([*header, "µs per state", "peak memory (MB)"], lines) + f"\n\n{note}"


if __name__ == "__main__":
    main()
