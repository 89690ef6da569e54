"""Puts the tests to the laws of some examples, and times `generate --like`.

The rows are `laws/SUITE/DOMAIN` and `generate/DOMAIN`.
"""

from __future__ import annotations

import argparse
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import harness
from harness import Results, Row, markdown

NAME = "own-problems"
LARGE = ["blocksworld", "childsnack", "ferry", "miconic", "satellite", "transport"]


def laws(args: argparse.Namespace, folder: Path) -> Row:
    """The tests that keep the firm laws of ten training problems, spread evenly over the set."""
    train = sorted(folder.glob("train/*.pddl"))
    like = [train[index * len(train) // 10] for index in range(10)]
    words = ["laws", "--domain", folder, "--like", *like, "--problems", folder / "test"]
    answer = harness.learn_sketch(args.binary, *words, timeout=600).answer()
    return {
        "laws": len(answer["laws"]),
        "firm": sum(not law["doubtful"] for law in answer["laws"]),
        "accepted": sum(problem["doubtful_only"] for problem in answer["problems"]),
        "total": len(answer["problems"]),
    }


def generate(args: argparse.Namespace, folder: Path) -> Row:
    def run(*words: object) -> harness.Run:
        words += ("--threads", args.threads, "--time-limit", 60)
        return harness.learn_sketch(args.binary, "generate", "--domain", folder, *words, timeout=70)

    # Sokoban's smallest examples have more objects than the others' largest.
    size = 70 if folder.name == "sokoban" else 20
    with tempfile.TemporaryDirectory() as scratch:
        many = run("--size", size, "--count", 100, "--out", scratch)
    made = many.answer().get("problems", [])
    row: Row = {"size": size, "solvable": sum(bool(own["plan"]) for own in made)}
    row["seconds"] = round(many.seconds, 2)
    if folder.name in LARGE:
        large = run("--size", 1000)
        row["large"] = {key: large.answer().get(key) for key in ["objects", "solvable"]}
        row["large"]["seconds"] = round(large.seconds, 2)
    return row


def main() -> None:
    options = harness.parser(__doc__)
    options.add_argument("--threads", type=int, default=2, help="threads of each run")
    args = options.parse_args()
    results = Results(NAME, args)

    rows: dict[str, Callable[[], Row]] = {}
    for suite in ["ipc2023", "autoscale"]:
        for domain in sorted((args.benchmarks / suite).glob("*/domain.pddl")):
            folder = domain.parent
            rows[f"laws/{suite}/{folder.name}"] = partial(laws, args, folder)
            if suite == "ipc2023":
                rows[f"generate/{folder.name}"] = partial(generate, args, folder)
    names = [name for name in rows if harness.selected(name, args)]
    harness.for_each(names, lambda name: results.add(name, rows[name]()), args.jobs)


def tables(results: Path) -> str:
    groups: dict[str, list[tuple[str, Row]]] = {}
    for row in harness.load(results, NAME)["rows"]:
        group, _, name = row["name"].partition("/")
        groups.setdefault(group, []).append((name, row))

    parts = []
    if rows := groups.get("laws"):
        kept, total = (sum(row[key] for _, row in rows) for key in ["accepted", "total"])
        parts.append(
            f"The firm laws of ten training problems accept {kept} of {total} test problems "
            f"({kept / total:.1%}), in {len(rows)} domains."
        )
        keys = ["laws", "firm", "accepted", "total"]
        lines = [[name, *(row[key] for key in keys)] for name, row in rows]
        parts.append(markdown(["domain", *keys], lines))
    if rows := groups.get("generate"):
        parts.append(
            f"`generate --count 100` gives at least {min(row['solvable'] for _, row in rows)} "
            f"different solvable problems in each of {len(rows)} IPC 2023 domains, within "
            f"{max(row['seconds'] for _, row in rows):.1f} s."
        )
        lines = []
        for name, row in rows:
            large = [row.get("large", {}).get(key) for key in ["objects", "solvable", "seconds"]]
            lines.append([name, row["size"], row["solvable"], row["seconds"], *large])
        start = ["domain", "size", "solvable of 100", "seconds"]
        parts.append(markdown([*start, "objects for 1,000", "plan found", "seconds"], lines))
    return "\n\n".join(parts)


if __name__ == "__main__":
    main()
