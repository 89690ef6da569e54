"""IW(1) and IW(2) on single goal atoms, beside Mimir and LAPKT.

Each problem gives its first goal atom, in a seeded order, that is false at the start to IW(1), and
the first one that IW(1) does not solve to IW(2).
"""

from __future__ import annotations

import argparse
import json
import random
import statistics
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path

import harness
from goals import single_goal_problems
from harness import Results, Row, markdown
from peer_iw import PEERS

NAME = "iw-peers"
OURS = "learn-sketch"
IPC = ["childsnack", "ferry", "floortile", "miconic", "rovers", "satellite", "spanner", "transport"]
CORPUS = ["barman-opt14-strips", "depot", "grid", "logistics00", "pipesworld-notankage"]
ATOMS_TRIED = 20
LONG = 0.1


def ours(args: argparse.Namespace, domain: Path, problem: Path, width: int) -> Row:
    words = ["solve", "--domain", domain, "--problem", problem, "--search", "iw"]
    words += ["--max-width", width, "--threads", 1]
    run = harness.learn_sketch(args.binary, *words, timeout=args.time_limit)
    answer = run.answer()
    keys = ["status", "plan_length", "search_seconds"]
    return {key: answer.get(key) for key in keys} | run.usage()


def peer(args: argparse.Namespace, name: str, domain: Path, problem: Path, width: int) -> Row:
    script = Path(__file__).with_name("peer_iw.py")
    command = [sys.executable, script, name, domain, problem, width]
    run = harness.measure(command, args.time_limit, cwd=problem.parent)
    if run.code != 0:
        return {"status": "limit" if run.killed else "error"} | run.usage()
    answer: Row = json.loads(run.stdout.splitlines()[-1])
    return answer | run.usage()


def typical(run: Callable[[], Row], repeats: int) -> Row:
    """The run of median search time. One that fails, or takes a tenth of a second, is not repeated.

    Many searches take less than a millisecond, and a single run of those varies twofold.
    """
    runs = [run()]
    if (seconds(runs[0], "search_seconds") or LONG) < LONG:
        runs += [run() for _ in range(repeats - 1)]
    return sorted(runs, key=lambda own: seconds(own, "search_seconds") or LONG)[len(runs) // 2]


def chosen_atoms(
    args: argparse.Namespace, domain: Path, source: Path, problem: Path
) -> dict[int, tuple[str, str]]:
    """The goal atom for each width, with the text of its problem."""
    candidates = single_goal_problems(source)
    random.Random(0).shuffle(candidates)
    chosen: dict[int, tuple[str, str]] = {}
    for atom, text in candidates[:ATOMS_TRIED]:
        problem.write_text(text)
        answer = ours(args, domain, problem, 1)
        if answer["status"] != "solved" or answer["plan_length"] > 0:
            chosen.setdefault(1, (atom, text))
        if answer["status"] == "stuck":
            return chosen | {2: (atom, text)}
    return chosen


def main() -> None:
    options = harness.parser(__doc__)
    options.add_argument("--time-limit", type=float, default=10, help="seconds per process")
    options.add_argument("--repeats", type=int, default=5, help="the median run is kept")
    args = options.parse_args()
    results = Results(NAME, args, {name: version(name) for name in ["pymimir", "lapkt"]})

    def run(source: tuple[str, Path, Path]) -> None:
        name, folder, original = source
        domain = folder / "domain.pddl"
        with tempfile.TemporaryDirectory() as scratch:
            atoms = chosen_atoms(args, domain, original, Path(scratch) / "trial.pddl")
            for width, (atom, text) in atoms.items():
                problem = Path(scratch) / f"width-{width}.pddl"
                problem.write_text(text)
                planners = {OURS: partial(ours, args)}
                planners |= {other: partial(peer, args, other) for other in PEERS}
                runs = {
                    who: typical(partial(planner, domain, problem, width), args.repeats)
                    for who, planner in planners.items()
                }
                row = {"problem": name, "width": width, "atom": atom, "runs": runs}
                results.add(f"{name}-w{width}", row)

    ipc, corpus = args.benchmarks / "ipc2023", args.benchmarks / "pddl-corpus"
    sources = [(name, ipc / name, ipc / name / "test" / "medium-p03.pddl") for name in IPC]
    sources += [(name, corpus / name, corpus / name / "problem.pddl") for name in CORPUS]
    selected = [source for source in sources if harness.selected(source[0], args)]
    harness.for_each(selected, run, args.jobs)


def seconds(run: Row, key: str) -> float | None:
    """A time, if the search ran to its end."""
    return float(run[key]) if run["status"] in ("solved", "stuck") else None


def speedup(row: Row, key: str) -> float | None:
    """The time of the fastest peer over ours, if both finished."""
    own = seconds(row["runs"][OURS], key)
    times = [time for name in PEERS if (time := seconds(row["runs"][name], key))]
    return min(times) / own if own and times else None


def table(rows: list[Row], key: str) -> str:
    def cell(run: Row) -> object:
        time = seconds(run, key)
        return run["status"] if time is None else time * 1000

    def average(chosen: list[Row], of: Callable[[list[float]], float]) -> float | None:
        ratios = [ratio for row in chosen if (ratio := speedup(row, key))]
        return of(ratios) if ratios else None

    names = [OURS, *PEERS]
    lines: list[list[object]] = []
    for row in rows:
        lengths = " / ".join(str(row["runs"][name].get("plan_length") or "–") for name in names)
        times = [cell(row["runs"][name]) for name in names]
        lines.append([row["problem"], row["width"], lengths, *times, speedup(row, key)])
    groups = [*sorted(harness.grouped(rows, "width").items()), ("both", rows)]
    for k, group in groups:
        lines.append(
            ["**geometric mean**", k, *[""] * 5, average(group, statistics.geometric_mean)]
        )
    lines.append(["**median**", "both", *[""] * 5, average(rows, statistics.median)])
    columns = [f"{name}, ms" for name in names]
    return markdown(["problem", "k", "plan lengths", *columns, "fastest peer / ours"], lines)


def tables(results: Path) -> str:
    rows = harness.load(results, NAME)["rows"]

    def sentence(subject: str, key: str) -> str:
        ratios = [ratio for row in rows if (ratio := speedup(row, key))]
        if not ratios:
            return f"{subject} has no ratio: no peer finished."
        return (
            f"{subject} is {statistics.median(ratios):.1f}× as fast as the fastest peer's in the "
            f"median of {len(ratios)} rows, {statistics.geometric_mean(ratios):.1f}× in geometric "
            f"mean, and {min(ratios):.1f}× at least."
        )

    parts = [("The search", "search_seconds"), ("The whole process", "seconds")]
    return "\n\n".join(f"{sentence(subject, key)}\n\n{table(rows, key)}" for subject, key in parts)


if __name__ == "__main__":
    main()
