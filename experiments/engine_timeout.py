"""Calls the engine for unified-planning once, for `limits.py`: CASE SECONDS."""

from __future__ import annotations

import json
import sys
import time
from typing import Any

import learn_sketch.up
from unified_planning import shortcuts as up

Town = up.UserType("town")


def towns(count: int, *, roads_everywhere: bool = False, all_pairs: bool = False) -> Any:
    """One step along a road is the goal. `all_pairs` adds a goal that is slow to validate."""
    problem = up.Problem("towns")
    here = problem.add_fluent("here", default_initial_value=False, a=Town)
    road = problem.add_fluent("road", default_initial_value=roads_everywhere, a=Town, b=Town)
    drive = up.InstantaneousAction("drive", a=Town, b=Town)
    drive.add_precondition(here(drive.a) & road(drive.a, drive.b))
    drive.add_effect(here(drive.b), True)
    problem.add_action(drive)
    first, second, *_ = (problem.add_object(f"t{number}", Town) for number in range(count))
    problem.set_initial_value(here(first), True)
    problem.set_initial_value(road(first, second), True)
    problem.add_goal(here(second))
    if all_pairs:
        a, b = (up.Variable(name, Town) for name in "ab")
        problem.add_goal(up.Forall(up.Implies(road(a, b), here(b)), a, b))
    return problem


def main() -> None:
    case, timeout = sys.argv[1], float(sys.argv[2])
    if case == "training":
        problem, params = towns(2), {"train": [towns(2000, roads_everywhere=True)]}
    else:
        is_dense = case in ("writing", "parallel")
        problem, params = towns(2000, roads_everywhere=is_dense, all_pairs=case == "validating"), {}
    if case == "parallel":
        planner = up.OneshotPlanner(names=[learn_sketch.up.NAME], params=[params])
    else:
        planner = up.OneshotPlanner(name=learn_sketch.up.NAME, params=params)
    start = time.monotonic()
    status = planner.solve(problem, timeout=timeout).status.name
    print(json.dumps({"status": status, "seconds": round(time.monotonic() - start, 4)}))


if __name__ == "__main__":
    main()
