"""The deadline of one call of the engine."""

from __future__ import annotations

import math
import time


class OutOfTime(Exception):
    """A deadline has passed."""


class Deadline:
    """So many seconds from now, or never."""

    def __init__(self, seconds: float | None = None) -> None:
        self._end = math.inf if seconds is None else time.monotonic() + seconds

    def left(self) -> float:
        """In seconds; infinite if there is no deadline."""
        return max(0.0, self._end - time.monotonic())

    def later(self, seconds: float) -> Deadline:
        return Deadline(self._end + seconds - time.monotonic())

    def check(self) -> None:
        if time.monotonic() >= self._end:
            raise OutOfTime
