"""Times each built-in domain from start to validated sketch; `delivery` is the main job."""

from __future__ import annotations

import json
from pathlib import Path

import harness
from harness import Results, markdown

NAME = "built-in"


def main() -> None:
    options = harness.parser(__doc__, benchmarks=False)
    options.add_argument("--repeats", type=int, default=3, help="the median run is kept")
    options.add_argument("--time-limit", type=float, default=60, help="seconds per run")
    args = options.parse_args()
    results = Results(NAME, args)

    def run(domain: str) -> None:
        words = ["--domain", domain, "--time-limit", args.time_limit]
        run = harness.median_run(
            lambda: harness.learn_sketch(args.binary, *words, timeout=2 * args.time_limit),
            args.repeats,
        )
        answer = run.answer()
        tests = harness.tally(answer.get("validation"))
        results.add(domain, harness.learned(answer) | tests | run.usage())

    domains = json.loads(harness.output_of(args.binary, "domains", "--json"))["domains"]
    names = [domain["name"] for domain in domains if harness.selected(domain["name"], args)]
    harness.for_each(names, run, args.jobs)


def tables(results: Path) -> str:
    header = ["domain", "width", "status", "cost", "rules", "held-out solved", "seconds in all"]
    return markdown(
        header,
        (
            [
                *(row[key] for key in ["name", "width", "status", "cost", "rules"]),
                harness.share(row),
                row["seconds"],
            ]
            for row in harness.load(results, NAME)["rows"]
        ),
    )


if __name__ == "__main__":
    main()
