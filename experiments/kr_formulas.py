"""Rewrites the seven kr2021 sketches as formulas, and compares their values and their times."""

from __future__ import annotations

import tempfile
from pathlib import Path

import harness
from harness import Results, Row, markdown

NAME = "kr2021-formulas"


def main() -> None:
    options = harness.parser(__doc__)
    options.add_argument("--time-limit", type=float, default=60, help="seconds per problem")
    options.add_argument("--repeats", type=int, default=3, help="runs, of which the median counts")
    args = options.parse_args()
    results = Results(NAME, args)

    def command(*words: object) -> harness.Run:
        return harness.learn_sketch(args.binary, *words, timeout=3600)

    def compare(sketch: Path, scratch: Path) -> Row:
        domain, formulas = ["--domain", sketch.parent], scratch / "formulas.sketch"
        command("export", *domain, "--sketch", sketch, "--formulas", "--out", formulas)
        width = int(sketch.stem.removeprefix("sketch-w"))
        flags = ["--max-width", width, "--time-limit", args.time_limit, "--threads", 1]

        def timed(own: Path) -> Row:
            words = ["validate", *domain, "--sketch", own, "--plans", scratch / own.stem, *flags]
            run = harness.median_run(lambda: command(*words), args.repeats)
            return harness.tally(run.answer()) | run.usage()

        def same_values(plan: Path) -> bool:
            problem = sketch.parent / "test" / f"{plan.stem}.pddl"
            words = ["replay", *domain, "--problem", problem, "--plan", plan]
            one, other = (
                command(*words, *features).answer()["values"] for features in (logic, written)
            )
            return bool(one == other)

        def definitions(own: Path) -> list[str]:
            features = command("export", "--sketch", own, "--format", "json").answer()["features"]
            return [f"--feature={feature['definition']}" for feature in features]

        row = {"logic": timed(sketch), "formulas": timed(formulas)}
        logic, written = definitions(sketch), definitions(formulas)
        plans = sorted((scratch / sketch.stem).glob("*.plan"))
        return row | {"plans": len(plans), "same_values": sum(map(same_values, plans))}

    def run(sketch: Path) -> None:
        with tempfile.TemporaryDirectory() as scratch:
            results.add(sketch.parent.name, compare(sketch, Path(scratch)))

    sketches = sorted(args.benchmarks.glob("kr2021/*/sketch-w*.txt"))
    chosen = [sketch for sketch in sketches if harness.selected(sketch.parent.name, args)]
    harness.for_each(chosen, run, args.jobs)


def tables(results: Path) -> str:
    def line(row: Row) -> list[object]:
        both = [row["logic"], row["formulas"]]
        seconds = [own["cpu_seconds"] for own in both]
        same = f"{row['same_values']}/{row['plans']}"
        return [row["name"], *map(harness.share, both), same, *seconds, seconds[1] / seconds[0]]

    header = ["domain", "solved", "as formulas", "plans with the same values"]
    header += ["CPU, s", "as formulas", "ratio"]
    return markdown(header, map(line, harness.load(results, NAME)["rows"]))


if __name__ == "__main__":
    main()
