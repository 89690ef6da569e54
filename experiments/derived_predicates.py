"""The search time of two builds, on the corpus domains with derived predicates and on STRIPS."""

from __future__ import annotations

import statistics
from pathlib import Path

import harness
from harness import Results, Row, markdown

NAME = "derived-predicates"
DERIVED = ["philosophers", "psr-middle"]
STRIPS = ["barman-opt14-strips", "depot", "freecell", "grid", "logistics00", "rovers", "storage"]
SEARCHES = ["iw", "siw"]


def main() -> None:
    options = harness.parser(__doc__)
    options.add_argument(
        "--baseline", type=harness.existing, required=True, metavar="BINARY", help="another build"
    )
    options.add_argument("--baseline-name", default="the baseline", help="what the tables call it")
    options.add_argument("--repeats", type=int, default=15, help="the median run is kept")
    args = options.parse_args()
    results = Results(NAME, args)

    def search(binary: Path, domain: str, algorithm: str) -> Row:
        folder = args.benchmarks / "pddl-corpus" / domain
        words = ["solve", "--domain", folder / "domain.pddl", "--problem", folder / "problem.pddl"]
        words += ["--search", algorithm, "--max-width", 2, "--threads", 1]
        answer = harness.learn_sketch(binary, *words, timeout=60).answer()
        return {key: answer[key] for key in ["status", "generated", "search_seconds"]}

    def run(case: tuple[str, str]) -> None:
        builds = [args.binary, args.baseline]
        turns = [[search(binary, *case) for binary in builds] for _ in range(args.repeats)]
        ours, theirs = (
            sorted(runs, key=lambda own: own["search_seconds"])[len(runs) // 2]
            for runs in zip(*turns, strict=True)
        )
        row = {"domain": case[0], "search": case[1], **ours}
        results.add("/".join(case), row | {"baseline": theirs | {"name": args.baseline_name}})

    cases = [(domain, algorithm) for domain in DERIVED + STRIPS for algorithm in SEARCHES]
    harness.for_each([it for it in cases if harness.selected("/".join(it), args)], run, args.jobs)


def speedup(row: Row) -> float:
    return float(row["baseline"]["search_seconds"] / row["search_seconds"])


def tables(results: Path) -> str:
    rows = harness.load(results, NAME)["rows"]
    header = ["problem", "status", "states", "ms", "baseline, states", "baseline, ms", "speed-up"]
    lines = [
        [row["name"], row["status"]]
        + [
            cell
            for own in [row, row["baseline"]]
            for cell in [own["generated"], own["search_seconds"] * 1000]
        ]
        + [speedup(row)]
        for row in rows
    ]
    domains = harness.grouped(rows, "domain")
    parts = [
        f"{statistics.geometric_mean(map(speedup, domains[domain])):.1f}× in `{domain}`"
        for domain in DERIVED
        if domain in domains
    ]
    if strips := [speedup(row) for row in rows if row["domain"] in STRIPS]:
        parts.append(
            f"{statistics.geometric_mean(strips):.2f}× on {len(strips)} STRIPS rows, "
            f"the least of which has {min(strips):.2f}×"
        )
    summary = f"The search's speed-up over {rows[0]['baseline']['name']} in geometric mean is"
    return f"{markdown(header, lines)}\n\n{summary} {', '.join(parts)}."


if __name__ == "__main__":
    main()
