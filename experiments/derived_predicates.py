"""The search time of two builds, on the corpus domains with derived predicates and on STRIPS.

The corpus has a table of only two philosophers, so a larger one is written here.
"""

from __future__ import annotations

import statistics
import tempfile
from pathlib import Path

import harness
from harness import Results, Row, markdown

NAME = "derived-predicates"
DINERS = 10
TABLE = f"philosophers-{DINERS}"
DERIVED = ["philosophers", TABLE, "psr-middle"]
STRIPS = ["barman-opt14-strips", "depot", "freecell", "grid", "logistics00", "rovers", "storage"]
SEARCHES = ["iw", "siw"]


def table_for(count: int) -> str:
    """A problem of Philosophers. Each takes the left fork first, and the goal is deadlock."""
    lay, left, right, back = "lay-left", "take-left", "take-right", "lay-right"
    cycle = [(lay, 1, 2), (left, 2, 3), (right, 3, 4), (lay, 4, 5), (back, 5, 2)]
    atoms = [f"(trans diner {step} s{start} s{end})" for step, start, end in cycle]
    atoms += [f"(trans-msg {step} fork)" for step in [lay, left, right, back]]
    atoms += ["(queue-next single cell cell) (is-not-max single zero) (is-max single one)"]
    atoms += ["(is-zero zero) (is-not-zero one) (dec one zero) (inc zero one)"]
    for at in range(count):
        who, own, other = f"p{at}", f"q{at}", f"q{(at + 1) % count}"
        atoms += [
            f"(pending {who}) (at-process {who} s1) (is-a-process {who} diner)",
            f"(is-a-queue {own} single) (queue-head {own} cell) (queue-tail {own} cell)",
            f"(queue-head-msg {own} empty) (queue-size {own} zero) (settled {own})",
            f"(writes {who} {own} {lay}) (reads {who} {own} {left})",
            f"(reads {who} {other} {right}) (writes {who} {other} {back})",
        ]
    seats = " ".join(f"p{at} - process q{at} - queue" for at in range(count))
    goal = " ".join(f"(blocked p{at})" for at in range(count))
    return f"""(define (problem table) (:domain protocol)
        (:objects {seats} single - queuetype cell - queue-state empty fork - message
            zero one - number_ diner - proctype s1 s2 s3 s4 s5 - state
            {lay} {left} {right} {back} - transition)
        (:init {" ".join(atoms)}) (:goal (and {goal})))"""


def main() -> None:
    options = harness.parser(__doc__)
    options.add_argument(
        "--baseline", type=harness.existing, required=True, metavar="BINARY", help="another build"
    )
    options.add_argument("--baseline-name", default="the baseline", help="what the tables call it")
    options.add_argument("--repeats", type=int, default=7, help="the median run is kept")
    args = options.parse_args()
    results = Results(NAME, args)

    def search(binary: Path, domain: str, algorithm: str) -> Row:
        folder = args.benchmarks / "pddl-corpus" / domain.removesuffix(f"-{DINERS}")
        problem = table.name if domain == TABLE else folder / "problem.pddl"
        words = ["solve", "--domain", folder / "domain.pddl", "--problem", problem]
        words += ["--search", algorithm, "--max-width", 2, "--threads", 1]
        answer = harness.learn_sketch(binary, *words, timeout=60).answer()
        return {key: answer[key] for key in ["status", "generated", "search_seconds"]}

    def run(case: tuple[str, str]) -> None:
        builds = [args.binary, args.baseline]
        turns = [[search(binary, *case) for binary in builds] for _ in range(args.repeats)]
        ours, theirs = (
            sorted(runs, key=lambda own: own["search_seconds"])[len(runs) // 2]
            for runs in zip(*turns, strict=True)
        )
        row = {"domain": case[0], "search": case[1], **ours}
        results.add("/".join(case), row | {"baseline": theirs | {"name": args.baseline_name}})

    cases = [(domain, algorithm) for domain in DERIVED + STRIPS for algorithm in SEARCHES]
    chosen = [case for case in cases if harness.selected("/".join(case), args)]
    with tempfile.NamedTemporaryFile("w", suffix=".pddl") as table:
        table.write(table_for(DINERS))
        table.flush()
        harness.for_each(chosen, run, args.jobs)


def speedup(row: Row) -> float:
    return float(row["baseline"]["search_seconds"] / row["search_seconds"])


def tables(results: Path) -> str:
    rows = harness.load(results, NAME)["rows"]
    header = ["problem", "status", "states", "ms", "baseline, states", "baseline, ms", "speed-up"]
    lines = [
        [row["name"], row["status"]]
        + [
            cell
            for own in [row, row["baseline"]]
            for cell in [own["generated"], own["search_seconds"] * 1000]
        ]
        + [speedup(row)]
        for row in rows
    ]
    domains = harness.grouped(rows, "domain")
    parts = [
        f"{statistics.geometric_mean(map(speedup, domains[domain])):.1f}× in `{domain}`"
        for domain in DERIVED
        if domain in domains
    ]
    if strips := [speedup(row) for row in rows if row["domain"] in STRIPS]:
        parts.append(
            f"{statistics.geometric_mean(strips):.2f}× on {len(strips)} STRIPS rows, "
            f"the least of which has {min(strips):.2f}×"
        )
    summary = f"The search's speed-up over {rows[0]['baseline']['name']} in geometric mean is"
    return f"{markdown(header, lines)}\n\n{summary} {', '.join(parts)}."


if __name__ == "__main__":
    main()
