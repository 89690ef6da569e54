"""What the experiments share: their options, measured runs of a program, and result files."""

from __future__ import annotations

import argparse
import contextlib
import datetime
import fnmatch
import json
import os
import platform
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

ROOT = Path(__file__).resolve().parent.parent
RESULTS = ROOT / "experiments" / "results"
BINARY = ROOT / "target" / "release" / "learn-sketch"
FORMAT = 1

Row = dict[str, Any]
Item = TypeVar("Item")


def parser(description: str | None, *, benchmarks: bool = True) -> argparse.ArgumentParser:
    """The options of every experiment."""
    options = argparse.ArgumentParser(description=description)
    if benchmarks:
        options.add_argument("benchmarks", type=existing, help="the benchmark folder")
    options.add_argument("--binary", type=existing, default=str(BINARY), help="learn-sketch")
    options.add_argument("--results", type=absolute, default=RESULTS, help="the result folder")
    options.add_argument("--jobs", type=int, default=1, help="runs at a time (default 1)")
    options.add_argument(
        "--only",
        nargs="+",
        default=["*"],
        metavar="PATTERN",
        help="run the rows whose name matches a shell pattern; the other rows keep their results",
    )
    return options


def absolute(text: str) -> Path:
    return Path(text).resolve()


def existing(text: str) -> Path:
    if not Path(text).exists():
        raise argparse.ArgumentTypeError(f"{text} does not exist")
    return absolute(text)


def selected(name: str, args: argparse.Namespace) -> bool:
    """Whether `--only` selects the row."""
    return any(fnmatch.fnmatch(name, pattern) for pattern in args.only)


def for_each(items: Iterable[Item], work: Callable[[Item], None], jobs: int) -> None:
    """Does the work on `jobs` items at a time. After an error no further item starts."""
    pool = ThreadPoolExecutor(jobs)
    try:
        list(pool.map(work, items))
    finally:
        pool.shutdown(cancel_futures=True)


@dataclass(frozen=True)
class Run:
    """One finished process."""

    code: int
    killed: bool
    seconds: float
    cpu_seconds: float
    # Linux starts a child's count at the size of its parent, so this is never below Python's own.
    peak_mb: float
    stdout: str
    stderr: str

    def answer(self) -> Row:
        """The object that `--json` printed, or a status that says why there is none."""
        try:
            answer: Row = json.loads(self.stdout)
        except json.JSONDecodeError:
            return {"status": "limit" if self.killed else "error", "error": self.stderr[-500:]}
        return answer

    def usage(self) -> Row:
        return {
            "seconds": round(self.seconds, 4),
            "cpu_seconds": round(self.cpu_seconds, 4),
            "peak_mb": round(self.peak_mb, 1),
        }


def measure(command: Sequence[object], timeout: float, cwd: Path | None = None) -> Run:
    """Runs a command, and kills it and its children after `timeout` seconds."""
    with tempfile.TemporaryFile() as stdout, tempfile.TemporaryFile() as stderr:
        killed = threading.Event()

        def kill() -> None:
            killed.set()
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)

        timer = threading.Timer(timeout, kill)
        start = time.perf_counter()
        process = subprocess.Popen(
            [str(word) for word in command],
            stdin=subprocess.DEVNULL,
            stdout=stdout,
            stderr=stderr,
            cwd=cwd,
            start_new_session=True,
        )
        timer.daemon = True
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        timer.cancel()
        process.returncode = os.waitstatus_to_exitcode(status)
        stdout.seek(0)
        stderr.seek(0)
        return Run(
            code=process.returncode,
            killed=killed.is_set(),
            seconds=seconds,
            cpu_seconds=usage.ru_utime + usage.ru_stime,
            peak_mb=usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10),
            stdout=stdout.read().decode(errors="replace"),
            stderr=stderr.read().decode(errors="replace"),
        )


def learn_sketch(binary: Path, *words: object, timeout: float) -> Run:
    """Runs learn-sketch with `--json`."""
    return measure([binary, *words, "--json", "--quiet"], timeout)


def median_run(run: Callable[[], Run], repeats: int) -> Run:
    """The run of median time. A run of over five seconds is not repeated: noise is small there."""
    runs = [run()]
    while len(runs) < repeats and runs[0].seconds < 5:
        runs.append(run())
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def learned(answer: Row) -> Row:
    """What the tables need of the answer of a learning run."""
    row = {key: answer.get(key) for key in ["status", "width", "cost", "lower_bound"]}
    has_sketch = row["status"] in ("minimal", "found")
    row |= {key: len(answer[key]) if has_sketch else None for key in ["features", "rules"]}
    return row | {key: answer[key] for key in ["error"] if key in answer}


def tally(validation: Row | None) -> Row:
    """The counts of a validation, and its longest time."""
    problems = (validation or {}).get("problems", [])
    statuses = [problem["status"] for problem in problems]
    return {
        "total": len(problems),
        **{status: statuses.count(status) for status in ["solved", "stuck", "limit"]},
        "slowest": max((problem["seconds"] for problem in problems), default=None),
    }


def share(tally: Row) -> str | None:
    return f"{tally['solved']}/{tally['total']}" if tally["total"] else None


def validate(binary: Path, domain: Path, sketch: Path, tests: list[Path], *words: object) -> Row:
    """The tally of `validate`, or an empty one if there is no sketch or no test."""
    if not (tests and sketch.exists()):
        return tally(None)
    command = ["validate", "--domain", domain, "--sketch", sketch, "--test", *tests, *words]
    answer = learn_sketch(binary, *command, timeout=3600).answer()
    if "problems" not in answer or any(run["status"] == "error" for run in answer["problems"]):
        sys.exit(f"validating {sketch} failed: {answer}")
    return tally(answer)


def sketch_file(results: Path, suite: str, domain: str, width: int, seed: int = 0) -> Path:
    """Where the experiments keep a learned sketch."""
    folder = results / "sketches" / suite
    folder.mkdir(parents=True, exist_ok=True)
    return folder / f"{domain}-w{width}-s{seed}.sketch"


def grouped(rows: Iterable[Row], key: str) -> dict[Any, list[Row]]:
    groups: dict[Any, list[Row]] = {}
    for row in rows:
        groups.setdefault(row[key], []).append(row)
    return groups


def output_of(*command: object) -> str:
    """What a command prints, or `unknown` if it fails."""
    try:
        done = subprocess.run(
            [str(word) for word in command], capture_output=True, text=True, check=True, cwd=ROOT
        )
    except (OSError, subprocess.CalledProcessError):
        return "unknown"
    return done.stdout.strip()


def processor() -> str:
    with contextlib.suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.machine()


def environment(binary: Path) -> Row:
    """The versions and the hardware."""
    return {
        "date": datetime.date.today().isoformat(),
        "learn_sketch": output_of(binary, "--version"),
        "commit": output_of("git", "rev-parse", "--short", "HEAD"),
        "rustc": output_of("rustc", "--version"),
        "python": platform.python_version(),
        "system": f"{platform.system()} {platform.machine()}",
        "processor": processor(),
        "cores": os.cpu_count(),
        "memory_gb": round(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30),
    }


def load(folder: Path, experiment: str) -> Row:
    """An experiment's saved `environments` and `rows`. A row has its environment's index."""
    path = folder / f"{experiment}.json"
    if not path.exists():
        return {"environments": [], "rows": []}
    saved: Row = json.loads(path.read_text())
    if saved["format"] != FORMAT:
        sys.exit(f"{path} has format {saved['format']}, and this script reads {FORMAT}")
    return saved


class Results:
    """The file of an experiment. It is rewritten after each row; a row replaces its namesake."""

    def __init__(
        self, experiment: str, args: argparse.Namespace, versions: Mapping[str, str] | None = None
    ) -> None:
        saved = load(args.results, experiment)
        self._path: Path = args.results / f"{experiment}.json"
        self._environment = environment(args.binary) | dict(versions or {})
        self._rows: dict[str, Row] = {
            row["name"]: row | {"environment": saved["environments"][row["environment"]]}
            for row in saved["rows"]
        }
        self._lock = threading.Lock()
        self._path.parent.mkdir(parents=True, exist_ok=True)

    def add(self, name: str, row: Row) -> None:
        with self._lock:
            self._rows[name] = {"name": name, **row, "environment": self._environment}
            self._save()
            print(name, *(f"{key}={value}" for key, value in row.items()), flush=True)

    def _save(self) -> None:
        environments: list[Row] = []
        lines = []
        for _, row in sorted(self._rows.items()):
            if row["environment"] not in environments:
                environments.append(row["environment"])
            lines.append(json.dumps(row | {"environment": environments.index(row["environment"])}))
        rows = ",\n".join(lines)
        head = f'"format": {FORMAT},\n"environments": {json.dumps(environments, indent=1)}'
        temporary = self._path.with_suffix(".tmp")
        temporary.write_text(f'{{{head},\n"rows": [\n{rows}\n]}}\n')
        temporary.replace(self._path)


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A Markdown table. A missing value is a dash, and a float has three significant digits."""

    def cell(value: object) -> str:
        if isinstance(value, float):
            return f"{value:,.0f}" if value >= 100 else f"{value:#.3g}".rstrip(".")
        return "–" if value is None else str(value)

    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(cell, line))} |" for line in lines)
