"""Measures how far each command overruns its time and memory limits on inputs that blow up."""

from __future__ import annotations

import re
import tempfile
import tomllib
from pathlib import Path

import harness
from harness import Results, Row, markdown

NAME = "limits"
TABLE = harness.ROOT / "tests" / "suite" / "blow-ups.toml"
GOAL_COUNTER = "g = n_goals\n{g>0} -> {g-}"
# A run holds its limits if it ends within these bounds.
SLACK_SECONDS = 2
MEMORY_FACTOR, SLACK_MB = 1.25, 30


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


def main() -> None:
    options = harness.parser(__doc__, benchmarks=False)
    options.add_argument("--time-limit", type=float, default=1, help="seconds of the timed runs")
    options.add_argument("--memory-limits", type=int, nargs="*", default=[50, 200], help="in MB")
    options.add_argument("--patience", type=float, default=20, help="seconds to fill the memory")
    args = options.parse_args()
    results, table = Results(NAME, args), tomllib.loads(TABLE.read_text())

    def run(job: tuple[str, Row, list[str], float, int]) -> None:
        name, case, words, seconds, megabytes = job
        command = [args.binary, *words, "--time-limit", seconds, "--memory-limit", megabytes]
        with tempfile.TemporaryDirectory() as folder:
            write(case, Path(folder))
            done = harness.measure([*command, "--json", "--quiet"], seconds + 20, Path(folder))
        answer = done.answer()
        status = "killed" if done.killed else answer.get("problems", [answer])[0].get("status")
        row = {"status": status, "time_limit": seconds, "memory_limit": megabytes}
        results.add(name, row | done.usage())

    jobs = []
    for name, case in table["inputs"].items():
        for group in [*case.get("fills", []), *case.get("lasts", [])]:
            limits = {"time": (args.time_limit, 4096)}
            if group in case.get("fills", []):
                limits |= {f"{size}M": (args.patience, size) for size in args.memory_limits}
            for words in map(str.split, table["commands"][group]):
                for key, (seconds, size) in limits.items():
                    jobs.append((f"{name}/{label(words)}/{key}", case, words, seconds, size))
    harness.for_each([job for job in jobs if harness.selected(job[0], args)], run, args.jobs)


def overrun(row: Row) -> float:
    return float(max(0, row["seconds"] - row["time_limit"]))


def allowed_mb(row: Row) -> float:
    return float(MEMORY_FACTOR * row["memory_limit"] + SLACK_MB)


def holds(row: Row) -> bool:
    is_within = overrun(row) <= SLACK_SECONDS and row["peak_mb"] <= allowed_mb(row)
    return bool(row["status"] == "limit" and is_within)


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
        f"{sum(map(holds, rows))} of {len(rows)} runs end as `limit` within {SLACK_SECONDS} s of "
        f"the time limit, and within {MEMORY_FACTOR} times the memory limit plus {SLACK_MB} MB. "
        f"The longest overrun is {max(map(overrun, rows)):.2f} s. The highest peaks are {peaks}."
        + (f" The others: {misses}." if misses else "")
    )


if __name__ == "__main__":
    main()
