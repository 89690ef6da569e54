"""Learns from two examples, and measures the warning, `--harden`, the laws and `generate --like`.

The rows are `few/SET`, `whole/DOMAIN`, `laws/SUITE/DOMAIN` and `generate/DOMAIN`.
"""

from __future__ import annotations

import argparse
import csv
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import harness
from harness import Results, Row, markdown

NAME = "own-problems"
LARGE = ["blocksworld", "childsnack", "ferry", "miconic", "satellite", "transport"]


def learn(args: argparse.Namespace, seconds: float, *words: object) -> harness.Run:
    words += ("--max-width", "auto", "--time-limit", seconds, "--threads", args.threads)
    return harness.learn_sketch(args.binary, *words, timeout=seconds + 20)


def solved(args: argparse.Namespace, domain: Path, sketch: Path, tests: list[Path]) -> str | None:
    words = ["--time-limit", args.test_time_limit, "--threads", args.threads]
    return harness.share(harness.validate(args.binary, domain, sketch, tests, *words))


def hardened(args: argparse.Namespace, domain: Path, train: list[Path], tests: list[Path]) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        sketch = Path(folder) / "hardened.sketch"
        words = ["--domain", domain, "--train", *train, "--harden", "--out", sketch]
        run = learn(args, args.time_limit, *words)
        answer = run.answer()
        return harness.learned(answer) | {
            "made": len(answer.get("made") or []),
            "stress": (answer.get("stress") or {}).get("status"),
            "seconds": round(run.seconds, 2),
            "tests": solved(args, domain, sketch, tests),
        }


def is_true(args: argparse.Namespace, domain: Path, sketch: Path, failure: Row) -> bool:
    """Whether the plan of a counterexample replays, and `solve` with its seed sticks on it."""
    problem, plan = sketch.with_suffix(".pddl"), sketch.with_suffix(".plan")
    problem.write_text(failure["pddl"])
    plan.write_text(failure["plan"])
    run = partial(harness.learn_sketch, args.binary, timeout=60)
    words = ["--domain", domain, "--problem", problem]
    attempt = run("solve", *words, "--sketch", sketch, "--seed", failure["seed"]).answer()
    return run("replay", *words, "--plan", plan).code == 0 and attempt["status"] == "stuck"


def few(args: argparse.Namespace, line: dict[str, str]) -> Row:
    folder = args.benchmarks.parent / line["set"]
    domain = folder / "domain.pddl"
    train = [folder / "train" / name for name in line["examples"].split()]
    tests = [folder / "test" / name for name in line["tests"].split()]
    with tempfile.TemporaryDirectory() as scratch:
        sketch = Path(scratch) / "first.sketch"
        run = learn(args, args.first_limit, "--domain", domain, "--train", *train, "--out", sketch)
        answer = run.answer()
        stress = answer.get("stress") or {}
        failure = stress.get("counterexample")
        first = harness.learned(answer) | {
            "seconds": round(answer.get("seconds", run.seconds), 3),
            # All that the process does besides reading and learning.
            "check_seconds": round(run.seconds - answer["seconds"], 3) if stress else None,
            "objects": failure and failure["objects"],
            "breaks": failure and len(failure["breaks"]),
            "true": failure and is_true(args, domain, sketch, failure),
            "tests": solved(args, domain, sketch, tests),
        }
    return {"first": first, "hardened": hardened(args, domain, train, tests)}


def whole(args: argparse.Namespace, folder: Path) -> Row:
    tests = sorted(folder.glob("test/*.pddl"))
    return {"hardened": hardened(args, folder / "domain.pddl", [folder / "train"], tests)}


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
    options.add_argument("--time-limit", type=float, default=60, help="seconds for hardening")
    options.add_argument("--first-limit", type=float, default=10, help="seconds for a first sketch")
    options.add_argument("--test-time-limit", type=float, default=30, help="seconds per test")
    options.add_argument("--threads", type=int, default=2, help="threads of each run")
    args = options.parse_args()
    results = Results(NAME, args)

    rows: dict[str, Callable[[], Row]] = {}
    with (args.benchmarks.parent / "reference" / "few-examples.csv").open() as sets:
        for line in csv.DictReader(sets):
            rows[f"few/{Path(line['set']).name}"] = partial(few, args, line)
    for suite in ["ipc2023", "autoscale"]:
        for domain in sorted((args.benchmarks / suite).glob("*/domain.pddl")):
            folder = domain.parent
            rows[f"laws/{suite}/{folder.name}"] = partial(laws, args, folder)
            work = generate if suite == "ipc2023" else whole
            rows[f"{work.__name__}/{folder.name}"] = partial(work, args, folder)
    names = [name for name in rows if harness.selected(name, args)]
    harness.for_each(names, lambda name: results.add(name, rows[name]()), args.jobs)


def is_whole(run: Row) -> bool:
    return bool(run["tests"]) and len(set(run["tests"].split("/"))) == 1


def warning(first: Row) -> str | None:
    if not first["objects"]:
        return None
    laws = f", breaks {first['breaks']}" if first["breaks"] else ""
    return f"{first['objects']} objects{laws}" + ("" if first["true"] else " (not true)")


def tables(results: Path) -> str:
    groups: dict[str, list[tuple[str, Row]]] = {}
    for row in harness.load(results, NAME)["rows"]:
        group, _, name = row["name"].partition("/")
        groups.setdefault(group, []).append((name, row))

    def after(row: Row) -> list[object]:
        keys = ["status", "cost", "made", "tests", "seconds"]
        return [row["hardened"][key] for key in keys]

    parts = []
    header = ["hardened", "cost", "made", "tests", "seconds"]
    if rows := groups.get("few"):
        firsts = [row["first"] for _, row in rows if row["first"]["tests"]]
        good, bad = ([own for own in firsts if is_whole(own) == side] for side in (True, False))
        warned = [sum(bool(own["objects"]) for own in side) for side in (bad, good)]
        slowest = max((own["check_seconds"] or 0 for own in firsts), default=0)
        parts.append(
            f"From two examples, the first sketch solves every test in {len(good)} of {len(rows)} "
            f"sets, and the hardened one in {sum(is_whole(row['hardened']) for _, row in rows)}. "
            f"The check after learning has a counterexample for {warned[0]} of the {len(bad)} "
            f"sketches that miss a test, and for {warned[1]} of the {len(good)} others. It takes "
            f"at most {slowest:.2f} s, which is not in the seconds of the first sketch."
        )
        start = ["set", "first sketch", "cost", "tests", "seconds", "counterexample", "check, s"]
        lines = []
        for name, row in rows:
            first = row["first"]
            cells = [first[key] for key in ["status", "cost", "tests", "seconds"]]
            lines.append([name, *cells, warning(first), first["check_seconds"], *after(row)])
        parts.append(markdown(start + header, lines))
    if rows := groups.get("whole"):
        count = sum(is_whole(row["hardened"]) for _, row in rows)
        parts.append(
            f"Hardened on all training problems, the sketch solves every test in {count} of the "
            f"{len(rows)} Autoscale domains that were run."
        )
        parts.append(markdown(["domain", *header], ([name, *after(row)] for name, row in rows)))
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
