"""Shows the engine's notes and progress, in a notebook, on a terminal or in a log."""
from __future__ import annotations

import shutil
import sys
import time
from typing import Any

BAR_WIDTH = 20
#: A phase that is over sooner is not named.
FIRST_SECONDS = 2
LOG_SECONDS = 5


def _is_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return hasattr(ipython and ipython.get_ipython(), "kernel")


class Display:
    def __init__(self, quiet: bool) -> None:
        self._quiet = quiet
        self._is_notebook = _is_notebook()
        self._is_terminal = not self._is_notebook and sys.stderr.isatty()
        self._next_line = time.monotonic() + FIRST_SECONDS
        self._cell_output: Any = None
        self._shown = ""

    def note(self, text: str) -> None:
        if not self._quiet:
            self.clear()
            # A notebook paints standard error red.
            print(text, file=sys.stdout if self._is_notebook else sys.stderr, flush=True)

    def status(self, text: str, progress: dict[str, Any] | None) -> None:
        is_due = time.monotonic() >= self._next_line
        if self._quiet:
            return
        if not (self._is_notebook or self._is_terminal):
            if text and is_due:
                self.note(text)
                self._next_line = time.monotonic() + LOG_SECONDS
        elif progress:
            self._show(("█" * round(BAR_WIDTH * progress["fraction"])).ljust(BAR_WIDTH, "░") + " " + text)
        else:
            self._show(text if is_due else "")

    def clear(self) -> None:
        self._show("")

    def _show(self, line: str) -> None:
        if line == self._shown:
            return
        if self._is_terminal:
            line = line[: shutil.get_terminal_size().columns - 1]
            print("\r" + " " * len(self._shown) + "\r" + line, end="", file=sys.stderr, flush=True)
        elif self._cell_output:
            self._cell_output.update({"text/plain": line}, raw=True)
        else:
            from IPython.display import display

            self._cell_output = display({"text/plain": line}, raw=True, display_id=True)
        self._shown = line
