"""Times a controller's steps on Delivery with 1,000 objects, where a tenth of the actions fail.

A failed action does nothing, or under `slips` is replaced by a random one. Under `whole` the agent
also observes the 3,480 static atoms at each step. Run it with a Python that has an optimised build
of the package installed.
"""

from __future__ import annotations

import random
import statistics
import time
from pathlib import Path

import harness
from harness import Results, Row, markdown

NAME = "controller"
SIDE, PACKAGES = 30, 99


def main() -> None:
    args = harness.parser(__doc__, benchmarks=False).parse_args()
    results = Results(NAME, args)
    for name in ["fails", "slips", "whole"]:
        if harness.selected(name, args):
            results.add(name, run(slips=name == "slips", whole=name == "whole"))


def run(*, slips: bool, whole: bool) -> Row:
    from learn_sketch import Controller, Domain, Sketch

    domain, rng = Domain("delivery"), random.Random(0)
    task = domain.task(domain.generate(SIDE, PACKAGES))
    controller = Controller(Sketch.load("sigma5", domain), task)
    state, times = task.initial_state, []
    static = task.static_atoms if whole else frozenset()
    while True:
        observed = state.atoms | static
        start = time.perf_counter()
        status, action = controller.step(observed)
        times.append(1000 * (time.perf_counter() - start))
        if action is None:
            break
        if rng.random() >= 0.1:
            state = task.apply(state, action)
        elif slips:
            state = rng.choice(task.successors(state))
    return {
        "status": status,
        "objects": len(task.objects),
        "steps": len(times),
        "searches": controller.searches,
        "median_ms": statistics.median(times),
        "p99_ms": statistics.quantiles(times, n=100)[-1],
        "longest_ms": max(times),
    }


def tables(results: Path) -> str:
    keys = ["name", "status", "objects", "steps", "searches", "median_ms", "p99_ms", "longest_ms"]
    header = ["run", "end", "objects", "steps", "searches", "median, ms", "99%, ms", "longest, ms"]
    rows = harness.load(results, NAME)["rows"]
    return markdown(header, [[row[key] for key in keys] for row in rows])


if __name__ == "__main__":
    main()
