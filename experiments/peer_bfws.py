"""Runs LAPKT's BFWS on one problem, as its own command does by default, and writes the plan."""

from __future__ import annotations

import resource
import sys


def main() -> None:
    domain, problem, plan, megabytes = sys.argv[1:]
    resource.setrlimit(resource.RLIMIT_AS, (int(megabytes) * 2**20,) * 2)

    from lapkt import planner
    from lapkt.pddl.tarski import ground_generate_task

    search = planner.BFWS()
    search.search = "DUAL-BFWS"
    search.max_novelty = 2
    search.m_value = 32
    search.plan_filename = plan
    search.log_filename = f"{plan}.log"
    ground_generate_task(domain, problem, search)
    search.setup(True)
    search.solve()


if __name__ == "__main__":
    main()
