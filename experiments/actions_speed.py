"""Times learning the actions: on AMLGym's domains, beside its SAM, and on ever longer logs.

Our time is that of the whole process, and SAM's leaves out starting Python and importing. SAM is
given the true domain's types, predicates and parameters, which it cannot do without.
"""

from __future__ import annotations

import argparse
import json
import random
import tempfile
from pathlib import Path

import harness
import trajectories
from harness import Results, Row, markdown

NAME = "actions-speed"
STEPS = [1_000, 10_000, 100_000]


def main() -> None:
    options = harness.parser(__doc__)
    options.add_argument("--sam", type=Path, help="a Python that can run peer_sam.py")
    options.add_argument("--time-limit", type=float, default=10, help="seconds per test")
    args = options.parse_args()
    results = Results(NAME, args)

    with tempfile.TemporaryDirectory() as scratch:
        for folder in trajectories.folders(args):
            if harness.selected(folder.name, args):
                results.add(folder.name, compare(args, folder, Path(scratch)))
        for steps in STEPS:
            if harness.selected(name := f"walk-{steps}", args):
                log = Path(scratch) / "walk.jsonl"
                write_walk(log, steps)
                results.add(name, timed(args, "--traces", log))


def timed(args: argparse.Namespace, *given: object) -> Row:
    command = ["actions", *given, "--threads", 1]
    run = harness.median_run(lambda: harness.learn_sketch(args.binary, *command, timeout=600), 5)
    return {"steps": run.answer()["steps"], **run.usage()}


def compare(args: argparse.Namespace, folder: Path, scratch: Path) -> Row:
    row = timed(args, "--traces", folder / "trajectories", "--train", folder / "train")
    if args.sam:
        domain, logs = scratch / f"{folder.name}.pddl", sorted((folder / "trajectories").iterdir())
        peer = [args.sam.absolute(), harness.ROOT / "experiments" / "peer_sam.py"]
        run = harness.measure([*peer, folder / "true-domain.pddl", domain, *logs], 600, scratch)
        judged = trajectories.judged(args, folder, domain, "--search", "bfws")
        row |= {f"sam_{key}": run.answer()[key] for key in ["seconds", "cpu_seconds"]}
        row |= {f"sam_{key}": judged[key] for key in ["solved", "invalid"]}
    return row


def write_walk(path: Path, steps: int) -> None:
    """A cart carries 30 boxes among 30 rooms at random."""
    rng, rooms = random.Random(0), [f"room{number}" for number in range(30)]
    here, places = rooms[0], {f"box{number}": room for number, room in enumerate(rooms)}
    with path.open("w") as log:
        for step in range(steps + 1):
            state = [f"(cart-at {here})", *(f"(in {box} {room})" for box, room in places.items())]
            there = rng.choice(rooms)
            near = [box for box, room in places.items() if room == here]
            action = f"(go {here} {there})"
            if near and rng.random() < 0.5:
                action, places[near[0]] = f"(carry {near[0]} {here} {there})", there
            here = there
            print(
                json.dumps({"state": state, "action": action if step < steps else None}), file=log
            )


def tables(results: Path) -> str:
    rows = harness.load(results, NAME)["rows"]
    keys = ["name", "steps", "seconds", "peak_mb", "sam_seconds", "sam_solved", "sam_invalid"]
    header = ["traces", "steps", "s", "MB", "SAM, s", "SAM, tests solved", "SAM, invalid plans"]
    text = markdown(header, [[row.get(key) for key in keys] for row in rows])
    if compared := [row for row in rows if "sam_seconds" in row]:
        longest = max(row["seconds"] for row in compared)
        ratios = [row["sam_seconds"] / row["seconds"] for row in compared]
        text += (
            f"\n\nLearning the actions takes at most {longest:.3f} s "
            f"for a domain, and SAM {min(ratios):.0f} to {max(ratios):.0f} times as long. In its "
            f"domains, BFWS solves {sum(row['sam_solved'] for row in compared)} tests."
        )
    return text


if __name__ == "__main__":
    main()
