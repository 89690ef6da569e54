"""Runs the IW of Mimir or LAPKT on one problem, and prints its result as the last line, in JSON.

The search time covers the search alone: no start-up, parsing, grounding or successor generator.
"""

from __future__ import annotations

import json
import sys
import time
from pathlib import Path

PEERS = ["mimir-lifted", "mimir-grounded", "lapkt"]


def mimir(mode: str, domain: Path, problem: Path, width: int) -> tuple[float, int | None]:
    import pymimir
    from pymimir.advanced import search

    task = pymimir.Problem(pymimir.Domain(domain), problem, mode)
    # `pymimir.iw` calls back into Python for every state, which would slow the search down.
    options = search.IWOptions()
    options.max_arity = width
    start = time.perf_counter()
    result = search.find_solution_iw(task._search_context, options)
    seconds = time.perf_counter() - start
    return seconds, None if result.plan is None else len(result.plan.get_actions())


def lapkt(domain: Path, problem: Path, width: int) -> tuple[float, int | None]:
    from lapkt import planner
    from lapkt.pddl.tarski import ground_generate_task

    plan = problem.with_suffix(".lapkt-plan")
    search = planner.IW_Planner()
    search.iw_bound = width
    search.plan_filename = str(plan)
    search.log_filename = str(problem.with_suffix(".lapkt-log"))
    ground_generate_task(str(domain), str(problem), search)
    search.setup(True)
    start = time.perf_counter()
    search.solve()
    seconds = time.perf_counter() - start
    steps = plan.read_text().count("(") if plan.exists() else 0
    return seconds, steps or None


def main() -> None:
    peer, domain, problem, width = sys.argv[1:]
    arguments = Path(domain), Path(problem), int(width)
    if peer == "lapkt":
        seconds, length = lapkt(*arguments)
    else:
        seconds, length = mimir(peer.removeprefix("mimir-"), *arguments)
    status = "stuck" if length is None else "solved"
    print("\n" + json.dumps({"status": status, "plan_length": length, "search_seconds": seconds}))


if __name__ == "__main__":
    main()
