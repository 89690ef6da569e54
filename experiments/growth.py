"""Measures how time and memory grow when objects, paths or predicates grow tenfold."""

from __future__ import annotations

import random
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

import harness
from harness import Results, markdown

NAME = "growth"

PACKING = """(:predicates (loose ?x) (held ?x) (packed ?x) (idle) EXTRA)
  (:action lift :parameters (?x) :precondition (and (loose ?x) (idle))
    :effect (and (held ?x) (not (loose ?x)) (not (idle))))
  (:action pack :parameters (?x) :precondition (held ?x)
    :effect (and (packed ?x) (idle) (not (held ?x))))"""
CHAIN = """(exists (?b ?c ?d ?e ?f)
  (and (link ?a ?b) (link ?b ?c) (link ?c ?d) (link ?d ?e) (link ?e ?f) (link ?f ?z)))"""
NETWORK = """(:predicates (link ?a ?b) (cable ?a ?b) (far ?a ?z))
  (:action lay :parameters (?a ?b) :precondition (cable ?a ?b) :effect (link ?a ?b))"""

# The sections of a domain, and those of a problem.
Texts = tuple[str, str]


def atoms(predicate: str, arguments: Iterable[object]) -> str:
    return " ".join(f"({predicate} {own})" for own in arguments)


def packing(count: int, extra: int = 0) -> Texts:
    """Things that are all alike, with `extra` relations that hold of a few pairs by chance."""
    things, rng = [f"o{number}" for number in range(count)], random.Random(0)
    relations = [f"r{number}" for number in range(extra)]
    chance = (atoms(own, (" ".join(rng.sample(things, 2)) for _ in range(3))) for own in relations)
    return (
        PACKING.replace("EXTRA", " ".join(f"({own} ?x ?y)" for own in relations)),
        f"(:objects {' '.join(things)}) (:init (idle) {atoms('loose', things)} {' '.join(chance)})"
        f" (:goal (and {atoms('packed', things)}))",
    )


def network(count: int, definition: str) -> Texts:
    """A ring in which each node is linked to the next ten."""
    links = (f"n{node} n{(node + step) % count}" for node in range(count) for step in range(1, 11))
    nodes = " ".join(f"n{node}" for node in range(count))
    init = f"(:init (cable n9 end) {atoms('link', links)})"
    return f"{NETWORK} {definition}", f"(:objects end {nodes}) {init} (:goal (far n0 end))"


DERIVED = f"(:derived (far ?a ?z) {CHAIN})"
REQUIRED = f"(:action call :parameters (?a ?z) :precondition {CHAIN} :effect (far ?a ?z))"
LEARN = "--train p.pddl --no-stress --max-width 1"
SOLVE = "solve --problem p.pddl"
# Each with its command, its usual size, and the texts for a size.
CASES: dict[str, tuple[str, int, Callable[[int], Texts]]] = {
    "alike-objects/learn": (LEARN, 1000, packing),
    "alike-objects/solve": (f"{SOLVE} --sketch s.sketch", 1500, packing),
    "predicates/learn": (LEARN, 20, lambda count: packing(5, count)),
    "chain-derived/solve": (f"{SOLVE} --search bfws", 40, lambda size: network(size, DERIVED)),
    "chain-required/solve": (f"{SOLVE} --search bfws", 40, lambda size: network(size, REQUIRED)),
}


def main() -> None:
    options = harness.parser(__doc__, benchmarks=False)
    options.add_argument("--time-limit", type=float, default=30, help="seconds for each run")
    args = options.parse_args()
    results = Results(NAME, args)

    def run(name: str) -> None:
        command, usual, texts = CASES[name]
        row: harness.Row = {"size": usual}
        for key, size in {"usual": usual, "tenfold": 10 * usual}.items():
            with tempfile.TemporaryDirectory() as place:
                folder, (domain, problem) = Path(place), texts(size)
                (folder / "d.pddl").write_text(f"(define (domain d) {domain})")
                (folder / "p.pddl").write_text(f"(define (problem p) {problem})")
                (folder / "s.sketch").write_text("g = n_goals\n{g>0} -> {g-}")
                words = [*command.split(), "--domain", "d.pddl", "--time-limit", args.time_limit]
                words += ["--threads", 1, "--json", "--quiet"]
                done = harness.measure([args.binary, *words], args.time_limit + 20, folder)
            row[key] = {"status": done.answer()["status"]} | done.usage()
        results.add(name, row)

    harness.for_each([name for name in CASES if harness.selected(name, args)], run, args.jobs)


def tables(results: Path) -> str:
    header = ["case", "size", "status", "CPU seconds", "MB"]
    lines = (
        [row["name"], factor * row["size"], run["status"], run["cpu_seconds"], run["peak_mb"]]
        for row in harness.load(results, NAME)["rows"]
        for factor, run in [(1, row["usual"]), (10, row["tenfold"])]
    )
    return markdown(header, lines)


if __name__ == "__main__":
    main()
