from __future__ import annotations

import functools
import io
import json
import os
import re
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._engine import call
from ._errors import InputError

if TYPE_CHECKING:
    import pandas

#: The apostrophe that curves.csv puts before text that a spreadsheet would take for a formula.
GUARD = re.compile(r"^'(?=['\s]*[=+\-@\t\r])")
#: A PNG has 300 pixels an inch, and a web page 96.
SCREEN_SCALE = 96 / 300


class Result:
    """A finished run. It is held in memory, so it stays as it is whatever becomes of its folder."""

    def __init__(self, folder: Path, figures: list[str]) -> None:
        self._files = {name: (folder / name).read_bytes() for name in ("curves.csv", "summary.json")}
        #: The content of summary.json.
        self.summary: dict[str, Any] = json.loads(self._files["summary.json"])
        #: The names that `figure` takes, the most telling first.
        self.figures = figures

    @functools.cached_property
    def curves(self) -> pandas.DataFrame:
        """The table of curves.csv, with a row for each case, algorithm, metric and window."""
        import pandas

        content = self._files["curves.csv"]
        names = list(pandas.read_csv(io.BytesIO(content), nrows=0))
        # Labels such as NA and 1 stay text, and so do swept values that are text.
        swept = zip(names, self.summary["experiment"]["sweep"].values())
        texts = ["algorithm", "metric", *(name for name, values in swept if all(type(one) is str for one in values))]
        return pandas.read_csv(
            io.BytesIO(content),
            float_precision="round_trip",
            converters={name: lambda cell: GUARD.sub("", cell) for name in texts},
            keep_default_na=False,
            na_values={name: ["NaN", "null"] for name in names if name not in texts},
        )

    def figure(self, name: str | None = None) -> Figure:
        """One of `figures`, by default the first. A metric's label names its curves too."""
        labels = [metric["label"] for metric in self.summary["experiment"]["metrics"] if isinstance(metric, dict)]
        if name is not None and name not in self.figures + labels:
            raise InputError("figure", f"the result has none named {name!r}", f"Choose from {self.figures}.")
        return Figure(self._files, self.figures[0] if name is None else name)

    def __repr__(self) -> str:
        return f"<rasgp.Result {self.summary['experiment']['name']!r} with the figures {self.figures}>"


class Figure:
    """A figure of a result. It shows itself in a notebook, and is drawn only when it is shown or saved."""

    def __init__(self, files: dict[str, bytes], name: str) -> None:
        self.name = name
        self._files = files
        self._drawn: dict[str, bytes] = {}

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes it as SVG, PNG or PDF, by the ending of `path`."""
        ending = Path(path).suffix.lower()
        if ending not in (".svg", ".png", ".pdf"):
            raise InputError(os.fspath(path), "its ending names no format", "End it in .svg, .png or .pdf.")
        Path(path).write_bytes(self._draw(ending[1:]))

    def _draw(self, format: str) -> bytes:
        if format not in self._drawn:
            with tempfile.TemporaryDirectory(prefix="rasgp-") as folder:
                for name, content in self._files.items():
                    Path(folder, name).write_bytes(content)
                file = Path(folder, "figure")
                call({"action": "draw", "folder": folder, "figure": self.name, "format": format, "file": str(file)})
                self._drawn[format] = file.read_bytes()
        return self._drawn[format]

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        """A PNG, because exporting a notebook or opening an untrusted one can strip an SVG."""
        png = self._draw("png")
        return png, {"width": round(int.from_bytes(png[16:20], "big") * SCREEN_SCALE)}

    def __repr__(self) -> str:
        return f"<rasgp.Figure {self.name!r}>"
