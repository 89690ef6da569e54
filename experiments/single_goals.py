"""The paper's opening experiment: the share of single-goal problems that IW(1) and IW(2) solve."""

from __future__ import annotations

import random
import tempfile
from collections import Counter
from pathlib import Path

import harness
from goals import single_goal_problems
from harness import Results, Row, markdown

NAME = "single-goals"


def main() -> None:
    options = harness.parser(__doc__)
    options.add_argument("--time-limit", type=float, default=10, help="seconds per goal atom")
    options.add_argument("--goals", type=int, help="a seeded sample of this many atoms per domain")
    args = options.parse_args()
    results = Results(NAME, args)

    def outcome(domain: Path, text: str) -> str:
        with tempfile.NamedTemporaryFile("w", suffix=".pddl") as problem:
            problem.write(text)
            problem.flush()
            words = ["solve", "--domain", domain, "--problem", problem.name, "--search", "iw"]
            words += ["--max-width", 2, "--time-limit", args.time_limit, "--threads", 1]
            answer = harness.learn_sketch(args.binary, *words, timeout=args.time_limit + 5).answer()
        if answer["status"] != "solved":
            return str(answer["status"])
        if answer["plan_length"] == 0:
            return "true_initially"
        return "iw1" if answer["width"] <= 1 else "iw2"

    def run(folder: Path) -> None:
        problems = single_goal_problems(folder / "problem.pddl")
        sample = random.Random(0).sample(problems, min(args.goals or len(problems), len(problems)))
        counts = Counter(outcome(folder / "domain.pddl", text) for _, text in sample)
        outcomes = ["true_initially", "iw1", "iw2", "stuck", "limit", "error"]
        row = {"atoms": len(problems), "tried": len(sample), "time_limit": args.time_limit}
        results.add(folder.name, row | {key: counts[key] for key in outcomes})

    folders = [path.parent for path in sorted(args.benchmarks.glob("pddl-corpus/*/problem.pddl"))]
    harness.for_each(
        [path for path in folders if harness.selected(path.name, args)], run, args.jobs
    )


def line(name: str, rows: list[Row]) -> list[object]:
    def total(*keys: str) -> int:
        return sum(row[key] for row in rows for key in keys)

    goals = total("tried") - total("true_initially")
    shares = [total("iw1"), total("iw1", "iw2"), total("stuck"), total("limit", "error")]
    return [name, goals, *(f"{count / goals:.0%}" if goals else None for count in shares)]


def tables(results: Path) -> str:
    rows = harness.load(results, NAME)["rows"]
    header = ["domain", "goal atoms tried", "IW(1)", "IW(1) or IW(2)", "neither", "undecided"]
    lines = [*(line(row["name"], [row]) for row in rows), line("**all**", rows)]
    trivial = sum(row["true_initially"] for row in rows)
    unsampled = sum(row["atoms"] - row["tried"] for row in rows)
    limits = " or ".join(f"{limit:g}" for limit in harness.grouped(rows, "time_limit"))
    _, goals, first, either, neither, undecided = lines[-1]
    return (
        f"{markdown(header, lines)}\n\nOf {goals} goal atoms in {len(rows)} domains, IW(1) solves "
        f"{first} and IW(1) or IW(2) {either}; neither solves {neither}, and {undecided} are "
        f"undecided. Each atom had {limits} s. "
        f"Left out: {trivial} that are true initially, and {unsampled} beyond the sample."
    )


if __name__ == "__main__":
    main()
