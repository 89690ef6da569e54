"""Progress as one line on standard error, in a terminal or a notebook."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Callable, Iterator
from typing import TypeAlias

Progress: TypeAlias = bool | Callable[[str], object]


@contextlib.contextmanager
def shown(progress: Progress) -> Iterator[Callable[[str], object] | None]:
    """What takes the lines of progress: the caller's function, a printer, or nothing."""
    if callable(progress) or not progress:
        yield progress if callable(progress) else None
        return
    width = 0

    def show(line: str) -> None:
        nonlocal width
        width = max(width, len(line))
        print(f"\r{line:{width}}", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        if width:
            print(file=sys.stderr, flush=True)
