from __future__ import annotations

import inspect
import warnings


class InputError(ValueError):
    """Something that you gave cannot be used. `place` names the argument or the file."""

    def __init__(self, place: str, reason: str, remedy: str) -> None:
        super().__init__(place, reason, remedy)
        self.place, self.reason, self.remedy = place, reason, remedy

    def __str__(self) -> str:
        return f"{self.place}: {self.reason}. {self.remedy}"


class RunError(RuntimeError):
    """The input was good but the machine failed, as with a full disk or a missing Node."""


class RasgpWarning(UserWarning):
    """Something that may spoil the result."""


def warn(text: str) -> None:
    """Warns at the caller's own line, however deep in this package the cause was found."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, RasgpWarning, stacklevel=level)
