"""The exceptions and the warning."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Sequence
from types import FrameType

# A whole folder of problems may share one flaw.
_WARNINGS_SHOWN = 3


class InputError(ValueError):
    """A file or text cannot be read or written, or makes no sense.

    Attributes:
        file: The path, or the name of the text.
        line: The line, counted from 1, or None if the error is about the file as a whole.
        column: The column, likewise.
        cause: What is wrong, without the place.
    """

    def __init__(
        self, message: str, file: str, line: int | None, column: int | None, cause: str
    ) -> None:
        super().__init__(message, file, line, column, cause)
        self.file, self.line, self.column, self.cause = file, line, column, cause

    def __str__(self) -> str:
        return str(self.args[0])


class LimitError(RuntimeError):
    """A limit was reached in a call that has no partial answer to give."""


class SketchWarning(UserWarning):
    """Something is odd, and the work goes on."""


def warn(messages: Sequence[str]) -> None:
    """Issues the first few messages, at the line of the code that called this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__):
        frame, level = frame.f_back, level + 1
    # Each problem repeats the warnings of its domain.
    messages = list(dict.fromkeys(messages))
    shown = messages[:_WARNINGS_SHOWN]
    if len(messages) > len(shown):
        shown[-1] += f" (and {len(messages) - len(shown)} more)"
    for message in shown:
        warnings.warn(message, SketchWarning, stacklevel=level)
