"""Learns and tests over domains, widths and seeds with Downward Lab, here or as a Slurm job array.

Each run has a folder under --runs with its sketch, its logs and its JSON answer. The folders of an
earlier sweep are kept, with a number after their names.
"""

from __future__ import annotations

import argparse
import importlib.metadata
import itertools
import json
import os
import re
import sys
from pathlib import Path

import harness
from harness import Results, Row, markdown

NAME = "sweep"
# On Slurm, Lab calls this script again for each step with the step's name as its only argument.
SAVED_ARGUMENTS = "LEARN_SKETCH_SWEEP"
# Lab's folders, after the path of the experiment.
FOLDERS = ["", "-eval", "-grid-steps"]
# The process may pass its limit by a quarter, and Lab's own script runs beside it.
SHARE_OF_MEMORY = 0.75


def megabytes(size: str) -> float:
    """A size as Slurm takes it."""
    if not (match := re.fullmatch(r"([1-9]\d*)(?:([KMGT])B?)?", size.upper())):
        raise argparse.ArgumentTypeError(f"{size} is no size such as 3900M or 4G")
    return float(int(match[1]) * 1024.0 ** ("KMGT".index(match[2] or "M") - 1))


def arguments(words: list[str]) -> argparse.Namespace:
    options = harness.parser(__doc__)
    options.add_argument(
        "--domains",
        nargs="+",
        default=["icaps2022/*"],
        metavar="PATTERN",
        help="domain folders under BENCHMARKS (default icaps2022/*)",
    )
    options.add_argument("--widths", type=int, nargs="+", default=[0, 1, 2])
    options.add_argument("--seeds", type=int, nargs="+", default=[0, 1, 2])
    options.add_argument("--time-limit", type=float, default=300, help="seconds per learning run")
    options.add_argument("--test-time-limit", type=float, default=60, help="seconds per test")
    options.add_argument("--threads", type=int, default=1, help="cores per run")
    options.add_argument(
        "--runs", type=harness.absolute, default=harness.ROOT / "target" / "lab" / NAME
    )
    options.add_argument("--slurm", metavar="PARTITION", help="submit to this Slurm partition")
    options.add_argument("--qos", default="normal", help="Slurm's quality of service")
    options.add_argument(
        "--memory-per-cpu",
        type=megabytes,
        default="4G",
        help="Slurm's memory per core, from which each run gets its --memory-limit",
    )
    options.add_argument(
        "--task-time", default="0", help="Slurm's time limit of a task, such as 2:00:00"
    )
    return options.parse_args(words)


def set_aside(runs: Path) -> None:
    """Lab would ask whether to delete what is there, which fails without a terminal."""
    if runs.exists() and any(runs.iterdir()) and not any(runs.glob("runs-*-*")):
        sys.exit(f"{runs} holds something other than a sweep")
    for number in itertools.count(1):
        if not any(Path(f"{runs}.{number}{end}").exists() for end in FOLDERS):
            break
    for end in FOLDERS:
        if (folder := Path(f"{runs}{end}")).exists():
            folder.rename(f"{runs}.{number}{end}")


def parse(log: str, properties: Row) -> None:
    """Lab's parser of a run's standard output."""
    try:
        answer = json.loads(log)
    except json.JSONDecodeError:
        answer = {"status": "error", "error": log[-500:]}
    tests = harness.tally(answer.get("validation"))
    properties["row"] = harness.learned(answer) | tests | {"seconds": answer.get("seconds")}


def collect(args: argparse.Namespace, evaluation: Path) -> None:
    results = Results(NAME, args, {"lab": importlib.metadata.version("lab")})
    for run in json.loads((evaluation / "properties").read_text()).values():
        if "row" not in run:
            parse("", run)
        results.add("-".join(run["id"]), run["row"])


def main() -> None:
    # Imported here so that printing the tables does not need Lab.
    from lab.environments import LocalEnvironment, SlurmEnvironment
    from lab.experiment import Experiment
    from lab.parser import Parser

    if is_first_call := SAVED_ARGUMENTS not in os.environ:
        os.environ[SAVED_ARGUMENTS] = json.dumps(sys.argv[1:])
        sys.argv[1:] = ["--all"]
    args = arguments(json.loads(os.environ[SAVED_ARGUMENTS]))

    if args.slurm:
        environment = SlurmEnvironment(
            partition=args.slurm,
            qos=args.qos,
            memory_per_cpu=f"{max(1, int(args.memory_per_cpu))}M",
            time_limit_per_task=args.task_time,
            cpus_per_task=args.threads,
            export=["PATH", SAVED_ARGUMENTS],
        )
        environment.MAX_TASKS = 1000  # Below Slurm's default MaxArraySize.
    else:
        environment = LocalEnvironment(processes=min(args.jobs, os.cpu_count() or 1))
    experiment = Experiment(path=str(args.runs), environment=environment)

    folders = [
        path.parent
        for pattern in args.domains
        for path in sorted(args.benchmarks.glob(f"{pattern}/domain.pddl"))
    ]
    # Lab takes runs with one name for one.
    for folder, width, seed in dict.fromkeys(itertools.product(folders, args.widths, args.seeds)):
        identifier = [folder.parent.name, folder.name, f"w{width}", f"s{seed}"]
        if not harness.selected("-".join(identifier), args):
            continue
        command = [args.binary, "--domain", folder, "--max-width", width, "--seed", seed]
        command += ["--no-stress"]
        command += ["--time-limit", args.time_limit, "--test-time-limit", args.test_time_limit]
        command += ["--threads", args.threads, "--out", "learned.sketch", "--json", "--quiet"]
        if args.slurm:
            command += ["--memory-limit", SHARE_OF_MEMORY * args.memory_per_cpu * args.threads]
        run = experiment.add_run()
        # Lab would cut a long answer short.
        unlimited = {"soft_stdout_limit": None, "hard_stdout_limit": None}
        run.add_command("learn", [str(word) for word in command], **unlimited)
        run.set_property("id", identifier)
    if not experiment.runs:
        sys.exit("--domains and --only select no run")
    if is_first_call:
        set_aside(args.runs)

    parser = Parser()
    parser.add_function(parse)
    experiment.add_parser(parser)
    experiment.add_step("build", experiment.build)
    experiment.add_step("start", experiment.start_runs)
    experiment.add_step("parse", experiment.parse)
    experiment.add_fetcher(name="fetch", merge=False)
    experiment.add_step("collect", collect, args, Path(experiment.eval_dir))
    experiment.run_steps()


def tables(results: Path) -> str:
    keys, rows = ["name", "status", "cost", "rules", "seconds"], harness.load(results, NAME)["rows"]
    lines = ([*(row[key] for key in keys), harness.share(row)] for row in rows)
    return (
        f"{markdown(['run', *keys[1:], 'tests solved'], lines)}\n\n"
        f"{sum(row['status'] == 'minimal' for row in rows)} of {len(rows)} runs are minimal, and "
        f"solve {sum(row['solved'] for row in rows)} of {sum(row['total'] for row in rows)} tests."
    )


if __name__ == "__main__":
    main()
