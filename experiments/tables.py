"""Prints the tables of the docs from the saved results, or writes them into the docs.

A table's place in a page is between `<!-- table MODULE -->` and `<!-- end -->`. With `summary` for
`table`, the rows go to a page of their own in the result folder, and the place gets the sentences.
"""

from __future__ import annotations

import argparse
import importlib
import re
from pathlib import Path

import harness

PLACE = re.compile(
    r"(?P<start><!-- (?P<kind>table|summary) (?P<module>\w+) -->\n)"
    r".*?(?P<end><!-- end -->)",
    re.DOTALL,
)


def section(results: Path, place: re.Match[str]) -> tuple[str, str]:
    """The name of the experiment, and all that its script says of the results."""
    module = importlib.import_module(place["module"])
    name = module.NAME
    if not harness.load(results, name)["rows"]:
        return name, "Not measured."
    return name, module.tables(results)


def fill(results: Path, place: re.Match[str]) -> str:
    name, text = section(results, place)
    if place["kind"] == "summary":
        script = f"{place['module']}.py"
        method = (
            f"The rows of [`{script}`](../{script}), whose method is in the manual. "
            f"[`{name}.json`]({name}.json) has the build and the machine of each."
        )
        (results / f"{name}.md").write_text(f"# {name}\n\n{method}\n\n{text}\n")
        sentences = [part for part in text.split("\n\n") if not part.startswith("|")]
        text = " ".join([*sentences, f"[All rows](../experiments/results/{name}.md)."])
    return f"{place['start']}{text}\n{place['end']}"


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--results", type=harness.existing, default=harness.RESULTS)
    options.add_argument("--write", action="store_true", help="update the pages under docs/")
    args = options.parse_args()
    for page in sorted((harness.ROOT / "docs").glob("*.md")):
        text = page.read_text()
        if args.write:
            page.write_text(PLACE.sub(lambda place: fill(args.results, place), text))
        else:
            for place in PLACE.finditer(text):
                print("## {}\n\n{}\n".format(*section(args.results, place)))


if __name__ == "__main__":
    main()
