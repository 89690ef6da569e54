"""Learns the ipc2023 domains under several seeds, and runs the easy and medium tests."""

from __future__ import annotations

from pathlib import Path

import baseline
import harness
from harness import Results, Row, markdown

NAME = "ipc2023-learning"
SUITE = "ipc2023"
WIDTHS = {
    "blocksworld": 1,
    "childsnack": 1,
    "ferry": 1,
    "floortile": 2,
    "miconic": 1,
    "rovers": 2,
    "satellite": 1,
    "spanner": 1,
    "transport": 1,
}
LEVELS = ["easy", "medium"]
ALL_LEVELS = [*LEVELS, "hard"]


def training(folder: Path) -> list[object]:
    """The flags that give the learner a domain's training problems and plans, and no tests."""
    words: list[object] = ["--domain", folder / "domain.pddl", "--train", folder / "train"]
    words += ["--no-stress"]
    return [*words, "--traces", folder / "plans"] if (folder / "plans").is_dir() else words


def main() -> None:
    options = harness.parser(__doc__)
    options.add_argument("--seeds", type=int, nargs="+", default=[0, 1, 2])
    options.add_argument("--time-limit", type=float, default=60, help="seconds per learning run")
    options.add_argument("--test-time-limit", type=float, default=60, help="seconds per test")
    options.add_argument(
        "--levels", nargs="*", choices=ALL_LEVELS, default=LEVELS, help="the tests to run"
    )
    baseline.add_options(options, repeats=1)
    args = options.parse_args()
    results = Results(NAME, args)

    def run(case: tuple[str, int]) -> None:
        domain, seed = case
        folder = args.benchmarks / SUITE / domain
        sketch = harness.sketch_file(args.results, SUITE, domain, WIDTHS[domain], seed)
        words = training(folder)
        row: Row = {"domain": domain, "seed": seed}
        words += ["--max-width", WIDTHS[domain], "--seed", seed]
        row |= baseline.learn(args, words, sketch)
        row["test_time_limit"] = args.test_time_limit
        for level in ALL_LEVELS:
            tests = sorted(folder.glob(f"test/{level}-*.pddl")) if level in args.levels else []
            flags = ["--time-limit", args.test_time_limit, "--seed", seed]
            row[level] = harness.validate(args.binary, folder, sketch, tests, *flags)
        results.add(f"{domain}-s{seed}", row)

    cases = [(domain, seed) for seed in args.seeds for domain in WIDTHS]
    chosen = [case for case in cases if harness.selected(f"{case[0]}-s{case[1]}", args)]
    harness.for_each(chosen, run, args.jobs)


def per_seed(values: list[object]) -> str:
    """One value if the seeds agree, else each."""
    texts = ["–" if value is None else str(value) for value in values]
    return texts[0] if len(set(texts)) == 1 else ", ".join(texts)


def line(rows: list[Row], levels: list[str]) -> list[object]:
    return [
        rows[0]["domain"],
        WIDTHS[rows[0]["domain"]],
        *(per_seed([row[key] for row in rows]) for key in ["status", "cost", "rules"]),
        ", ".join(f"{row['seconds']:.2f}" for row in rows),
        round(max(row["peak_mb"] for row in rows)),
        *(per_seed([harness.share(row[level]) for row in rows]) for level in levels),
        sum(row[level]["stuck"] for row in rows for level in levels),
    ]


def tables(results: Path) -> str:
    rows = harness.load(results, NAME)["rows"]
    levels = [level for level in ALL_LEVELS if all(level in row for row in rows)]
    levels = [level for level in levels if any(row[level]["total"] for row in rows)]
    header = ["domain", "width", "status", "cost", "rules", "seconds, by seed", "MB"]
    header += [*(f"{level} solved" for level in levels), "stuck runs"]
    totals = "; ".join(
        f"seed {seed}, {sum(row['seconds'] for row in group):.1f} s for {len(group)} domains"
        for seed, group in harness.grouped(rows, "seed").items()
    )
    limits = per_seed(
        [f"{limit:g}" for limit in harness.grouped(rows, "test_time_limit")] or [None]
    )
    domains = harness.grouped(rows, "domain").values()
    table = markdown(header, (line(group, levels) for group in domains))
    summary = f"In all: {totals}. Each test problem had {limits} s."
    return f"{table}\n\n{summary}{baseline.summary(rows)}"


if __name__ == "__main__":
    main()
