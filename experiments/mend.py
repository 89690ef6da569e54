"""Takes each rule in turn out of a published sketch, and lets `--from` mend the rest."""

from __future__ import annotations

import argparse
import json
import tempfile
from pathlib import Path

import harness
from harness import Results, Row, markdown

NAME = "mend"
DOMAINS = ["childsnack", "driverlog", "tpp"]


def mend(args: argparse.Namespace, domain: str, sketch: Row, gone: int) -> Row:
    """Learns from the domain's Autoscale training problems, and runs its Autoscale tests."""
    rules = [rule for index, rule in enumerate(sketch["rules"]) if index != gone]
    with tempfile.TemporaryDirectory() as folder:
        given = Path(folder) / "given.json"
        given.write_text(json.dumps(sketch | {"rules": rules}))
        words = ["--domain", args.benchmarks / "autoscale" / domain, "--from", given]
        words += [
            "--no-stress",
            "--max-width",
            1,
            "--time-limit",
            args.time_limit,
            "--test-time-limit",
            30,
        ]
        answer = harness.learn_sketch(args.binary, *words, timeout=args.time_limit + 200).answer()
    changes, tests = answer["changes"] or {}, answer["validation"] or {}
    row = {"domain": domain, "gone": gone + 1, "given": len(rules), "status": answer["status"]}
    row |= {"seconds": round(answer["seconds"], 2), "solved": tests.get("solved")}
    return row | {key: len(own) for key, own in changes.items()}


def main() -> None:
    options = harness.parser(__doc__)
    options.add_argument("--time-limit", type=float, default=10, help="seconds per learning run")
    args = options.parse_args()
    results = Results(NAME, args)
    for domain in DOMAINS:
        published = args.benchmarks / "kr2021" / domain / "sketch-w1.txt"
        sketch = harness.learn_sketch(
            args.binary, "export", "--sketch", published, "--format", "json", timeout=10
        ).answer()
        for gone in range(len(sketch["rules"])):
            if harness.selected(name := f"{domain}-{gone + 1}", args):
                results.add(name, mend(args, domain, sketch, gone))


def tables(results: Path) -> str:
    rows = harness.load(results, NAME)["rows"]
    header = ["domain", "rule taken out", "status", "seconds", "rules kept", "rules added"]
    header += ["features added", "tests solved of 6"]
    keys = ["domain", "gone", "status", "seconds", "kept_rules", "added_rules", "added_features"]
    mended = [row for row in rows if row["status"] in ("found", "minimal")]
    summary = (
        f"{len(mended)} of {len(rows)} are mended, the slowest in "
        f"{max(row['seconds'] for row in mended):.1f} s, and "
        f"{sum(row['solved'] == 6 for row in mended)} then solve all six tests."
    )
    lines = ([row.get(key) for key in [*keys, "solved"]] for row in rows)
    return f"{markdown(header, lines)}\n\n{summary}"


if __name__ == "__main__":
    main()
