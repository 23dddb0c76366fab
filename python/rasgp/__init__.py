"""Simulates decentralized optimization over bad networks, with arrays in and a data frame out."""
from __future__ import annotations

import os
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

from ._engine import call
from ._errors import InputError, RasgpWarning, RunError
from ._result import Figure, Result

__all__ = ["Figure", "InputError", "RasgpWarning", "Result", "RunError", "load", "run"]

# Tracebacks and warnings then give the public names.
for _kind in (Figure, InputError, RasgpWarning, Result, RunError):
    _kind.__module__ = __name__


def run(
    experiment: str | os.PathLike[str] | Mapping[str, Any] | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    threads: int | None = None,
    backend: Literal["wasm", "webgpu", "reference", "auto"] | None = None,
    precision: Literal["auto", "f32", "f64"] | None = None,
    adapter: str | None = None,
    audit: bool = True,
    overwrite: bool = False,
    report: bool = True,
    quiet: bool = False,
    **keys: Any,
) -> Result:
    """Runs an experiment, or continues the one in `out`.

    `keys` are those of an experiment file. After `experiment`, which is a file or a dict, each replaces the key of
    that name. `graph` may be a NetworkX graph or a matrix, and `problem["data"]` a pair (X, y) or a data frame.

    With `out`, the work is saved in that folder, and so are the figures and the report unless `report` is false.
    `quiet` shows only warnings. The other arguments are the command line's options.

    >>> result = run(graph=networkx.petersen_graph(), problem={"kind": "logistic", "data": (X, y)}, trials=20)
    >>> result.figure("error").save("error.pdf")
    """
    # NumPy is imported only here, so that the `rasgp` command starts without it.
    from ._arguments import Arguments

    if experiment is None:
        experiment = {key: keys.pop(key) for key in list(keys) if "." not in key}
    with tempfile.TemporaryDirectory(prefix="rasgp-") as scratch:
        arguments = Arguments(Path(scratch))
        options = {"threads": threads, "backend": backend, "precision": precision, "adapter": adapter}
        request = {
            "action": "run",
            "experiment": arguments.plain(experiment),
            "set": arguments.plain(keys),
            "files": arguments.files,
            **arguments.plain({name: value for name, value in options.items() if value is not None}),
            "out": os.path.join(scratch, "result") if out is None else arguments.plain(out, "out"),
            "audit": bool(audit),
            "overwrite": bool(overwrite),
            "report": bool(report) and out is not None,
        }
        figures = call(request, quiet)["figures"]
        return Result(Path(request["out"]), figures)


def load(folder: str | os.PathLike[str]) -> Result:
    """Reads the result in a folder that `run` or the command line wrote."""
    return Result(Path(folder), call({"action": "load", "folder": os.fspath(folder)})["figures"])
