"""Splits a PDDL problem into one problem for each atom of its goal."""

from __future__ import annotations

import re
from pathlib import Path

CONNECTIVES = {"and", "or", "not", "imply", "exists", "forall", "="}


def lists_in(text: str, start: int) -> list[tuple[int, int]]:
    """The spans of the lists directly inside the list that opens at `start`."""
    spans, depth, opened = [], 0, start
    for bracket in re.compile(r"[()]").finditer(text, start + 1):
        depth += 1 if bracket[0] == "(" else -1
        if depth < 0:
            break
        if bracket[0] == "(" and depth == 1:
            opened = bracket.start()
        elif depth == 0:
            spans.append((opened, bracket.end()))
    return spans


def atoms_in(text: str, start: int, end: int) -> list[str]:
    """The atoms among the conjuncts of a formula."""
    head = re.split(r"[\s()]+", text[start + 1 : end].lstrip())[0]
    if head == "and":
        return [atom for span in lists_in(text, start) for atom in atoms_in(text, *span)]
    return [] if head in CONNECTIVES else [" ".join(text[start:end].split())]


def single_goal_problems(problem: Path) -> list[tuple[str, str]]:
    """Each goal atom, with the text of the problem that has it as its whole goal."""
    text = re.sub(r";.*", "", problem.read_text(errors="replace").lower())
    section = re.search(r"\(\s*:goal\b", text)
    if section is None:
        raise ValueError(f"{problem} has no goal")
    start, end = lists_in(text, section.start())[0]
    return [(atom, text[:start] + atom + text[end:]) for atom in atoms_in(text, start, end)]
