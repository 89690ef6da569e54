"""Prints the tables of the docs from the saved results, or writes them into the docs.

A table's place in a page is between `<!-- table MODULE -->` and `<!-- end -->`.
"""

from __future__ import annotations

import argparse
import importlib
import re
from pathlib import Path

import harness

PLACE = re.compile(r"(<!-- table (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def hardware(results: Path, experiment: str) -> str:
    return " ".join(
        f"Measured on {machine['date']} at commit {machine['commit']}: {machine['cores']} cores of "
        f"{machine['processor']}, {machine['memory_gb']} GB, {machine['system']}."
        for machine in harness.load(results, experiment)["environments"]
    )


def section(results: Path, name: str) -> str:
    module = importlib.import_module(name)
    if not harness.load(results, module.NAME)["rows"]:
        return "Not measured."
    return f"{module.tables(results)}\n\n{hardware(results, module.NAME)}"


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--results", type=harness.existing, default=harness.RESULTS)
    options.add_argument("--write", action="store_true", help="update the pages under docs/")
    args = options.parse_args()
    for page in sorted((harness.ROOT / "docs").glob("*.md")):
        text = page.read_text()
        if args.write:
            page.write_text(
                PLACE.sub(lambda at: f"{at[1]}{section(args.results, at[2])}\n{at[3]}", text)
            )
        else:
            for place in PLACE.finditer(text):
                print(f"## {place[2]}\n\n{section(args.results, place[2])}\n")


if __name__ == "__main__":
    main()
