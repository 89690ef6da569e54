"""Measures how far each command overruns its time and memory limits on inputs that blow up."""

from __future__ import annotations

import argparse
import functools
import re
import sys
import tempfile
import tomllib
from collections.abc import Callable
from pathlib import Path

import harness
from harness import Results, Row, markdown

NAME = "limits"
TABLE = harness.ROOT / "tests" / "suite" / "blow-ups.toml"
GOAL_COUNTER = "g = n_goals\n{g>0} -> {g-}"
# A run holds its limits if it ends within these bounds.
SLACK_SECONDS = 2
MEMORY_FACTOR, SLACK_MB = 1.25, 30
# The cases of `engine_timeout.py`. The engine has half the slack.
ENGINE_CASES = ["sparse", "writing", "training", "validating", "parallel"]
# One Delivery problem with so many cells on a side must give a sketch in these seconds and MB.
DELIVERY_SIDES, DELIVERY_SECONDS, DELIVERY_MB = [32, 100], 10, 500


def expand(text: str) -> str:
    """The text with each `[N|part]` written out."""

    def copies(repeat: re.Match[str]) -> str:
        numbers = range(int(repeat[1]))
        return "".join(repeat[2].replace("#", str(i)).replace("+", str(i + 1)) for i in numbers)

    return re.sub(r"\[(\d+)\|(.*?)]", copies, text)


def write(case: Row, folder: Path) -> None:
    (folder / "d.pddl").write_text(f"(define (domain d) {expand(case.get('domain', ''))})")
    (folder / "p.pddl").write_text(f"(define (problem p) {expand(case.get('problem', ''))})")
    (folder / "s.sketch").write_text(case.get("sketch", GOAL_COUNTER))
    (folder / "p.plan").write_text(case.get("plan", ""))


def label(words: list[str]) -> str:
    return f"solve-{words[-1]}" if words[0] == "solve" else words[0]


def under_ulimit(megabytes: int, command: list[object]) -> list[object]:
    return ["sh", "-c", f'ulimit -v {megabytes * 1024}; exec "$@"', "sh", *command]


def engine(args: argparse.Namespace, case: str) -> Row:
    script = Path(__file__).with_name("engine_timeout.py")
    done = harness.measure([args.python, script, case, args.time_limit], args.time_limit + 60)
    limits = {"time_limit": args.time_limit, "memory_limit": 4096, "slack": SLACK_SECONDS / 2}
    return limits | {"wanted": ["TIMEOUT", "SOLVED_SATISFICING"]} | done.usage() | done.answer()


def delivery(args: argparse.Namespace, side: int, *, has_ulimit: bool) -> Row:
    """No `--memory-limit` is given, so the peak is what learning needs."""
    with tempfile.TemporaryDirectory() as folder:
        problem, domain = Path(folder) / "p.pddl", [args.binary, "--domain", "delivery"]
        size = ["--size", side, "--items", 5, "--out", problem]
        harness.measure([args.binary, "generate", *domain[1:], *size], 60)
        command = [*domain, "--train", problem, "--time-limit", DELIVERY_SECONDS, "--no-test"]
        command += ["--json", "--quiet"]
        done = harness.measure(under_ulimit(DELIVERY_MB, command) if has_ulimit else command, 60)
    row = {
        "status": done.answer()["status"],
        "wanted": ["minimal", "found"],
        "most_mb": DELIVERY_MB,
    }
    return row | {"time_limit": DELIVERY_SECONDS, "memory_limit": DELIVERY_MB} | done.usage()


def main() -> None:
    options = harness.parser(__doc__, benchmarks=False)
    options.add_argument("--time-limit", type=float, default=1, help="seconds of the timed runs")
    options.add_argument("--memory-limits", type=int, nargs="*", default=[50, 200], help="in MB")
    options.add_argument("--patience", type=float, default=20, help="seconds to fill the memory")
    options.add_argument("--ulimit", type=int, default=300, help="MB of address space")
    options.add_argument("--python", default=sys.executable, help="one that has learn-sketch[up]")
    args = options.parse_args()
    results, table = Results(NAME, args), tomllib.loads(TABLE.read_text())

    def blow_up(case: Row, words: list[str], seconds: float, size: int, has_ulimit: bool) -> Row:
        command = [args.binary, *words, "--time-limit", seconds, "--json", "--quiet"]
        command = under_ulimit(size, command) if has_ulimit else [*command, "--memory-limit", size]
        with tempfile.TemporaryDirectory() as folder:
            write(case, Path(folder))
            done = harness.measure(command, seconds + 20, Path(folder))
        answer = done.answer()
        status = "killed" if done.killed else answer.get("problems", [answer])[0].get("status")
        return {"status": status, "time_limit": seconds, "memory_limit": size} | done.usage()

    jobs: dict[str, Callable[[], Row]] = {}
    for name, case in table["inputs"].items():
        for group in [*case.get("fills", []), *case.get("lasts", [])]:
            limits = {"time": (args.time_limit, 4096)}
            if group in case.get("fills", []):
                limits |= {f"{size}M": (args.patience, size) for size in args.memory_limits}
                limits["ulimit"] = (args.patience, args.ulimit)
            for words in map(str.split, table["commands"][group]):
                for key, (seconds, size) in limits.items():
                    job = functools.partial(blow_up, case, words, seconds, size, key == "ulimit")
                    jobs[f"{name}/{label(words)}/{key}"] = job
    for name in ENGINE_CASES:
        jobs[f"engine/{name}/time"] = functools.partial(engine, args, name)
    for side in DELIVERY_SIDES:
        for key in ["time", "ulimit"]:
            job = functools.partial(delivery, args, side, has_ulimit=key == "ulimit")
            jobs[f"delivery-{side}/learn/{key}"] = job
    names = [name for name in jobs if harness.selected(name, args)]
    harness.for_each(names, lambda name: results.add(name, jobs[name]()), args.jobs)


def overrun(row: Row) -> float:
    return float(max(0, row["seconds"] - row["time_limit"]))


def allowed_mb(row: Row) -> float:
    return float(row.get("most_mb", MEMORY_FACTOR * row["memory_limit"] + SLACK_MB))


def holds(row: Row) -> bool:
    is_within = overrun(row) <= row.get("slack", SLACK_SECONDS) and row["peak_mb"] <= allowed_mb(
        row
    )
    return bool(row["status"] in row.get("wanted", ["limit"]) and is_within)


def tables(results: Path) -> str:
    rows = harness.load(results, NAME)["rows"]
    header = ["input/command/limit", "status", "seconds", "time limit", "MB", "memory limit"]
    keys = ["name", "status", "seconds", "time_limit", "peak_mb", "memory_limit"]
    peaks = ", ".join(
        f"{max(row['peak_mb'] for row in group):,.0f} MB under {limit} MB"
        for limit, group in sorted(harness.grouped(rows, "memory_limit").items())
    )
    misses = ", ".join(f"`{row['name']}`" for row in rows if not holds(row))
    return (
        f"{markdown(header, ([row[key] for key in keys] for row in rows))}\n\n"
        f"{sum(map(holds, rows))} of {len(rows)} runs give their answer within {SLACK_SECONDS} s "
        f"of the time limit, and within {MEMORY_FACTOR} times the memory limit plus {SLACK_MB} MB. "
        f"The longest overrun is {max(map(overrun, rows)):.2f} s. The highest peaks are {peaks}."
        + (f" The others: {misses}." if misses else "")
    )


if __name__ == "__main__":
    main()
