"""Turns Python's values into JSON's. Data and graphs become files, and the engine checks every key."""
from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable, Mapping, Set
from decimal import Decimal
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np

from ._arrays import name_of, save_arrays, save_data, save_graph
from ._errors import InputError

#: Where an object can stand for the keys of a file, or be the `file` among them. * is any position in a list.
SAVERS = {"graph": save_graph, "graph.graphs.*": save_graph, "problem.data": save_data, "problem.data.test": save_data}
#: Where a node or a class is named, which in Python may be any object.
NAMES = (".links.*.from", ".links.*.to", ".links.*.*", ".data.classes.*")
#: JSON has no infinity, but a number that no double can hold is read as one.
OVERFLOW: int = 10**400


def _scalar(value: Any, place: str) -> Any:
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, (bool, np.bool_)):
        return bool(value)
    if isinstance(value, Integral):
        return int(value)
    if not isinstance(value, (Real, Decimal)):
        raise InputError(place, f"it is a {type(value).__name__}", "Give a number, a text, a path, a list or a dict.")
    if math.isnan(value):
        raise InputError(place, "it is NaN", "Give a number.")
    return float(value) if math.isfinite(value) else OVERFLOW if float(value) > 0 else -OVERFLOW


def _is_list(value: object) -> bool:
    """A set is none, since its order may differ from run to run."""
    return isinstance(value, Iterable) and not isinstance(value, (str, bytes, set, frozenset, Mapping))


def _joined(path: str, step: object) -> str:
    return f"{path}.{step}" if path else str(step)


class Arguments:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        #: The file that stands in for each object. The experiment names it by its argument, and so do the messages.
        self.files: dict[str, str] = {}

    def plain(self, value: Any, place: str = "", key: str = "") -> Any:
        """`place` is where the value was given. `key` is the experiment's key that it is for."""
        if isinstance(value, np.ndarray) and value.ndim == 0:
            value = value.item()
        if isinstance(value, Mapping) and isinstance(value, Set):  # NetworkX's G.edges
            value = list(value)
        key = ".".join("*" if step.isdigit() else step for step in key.split("."))
        is_swept, holder = key.startswith("sweep."), key.removesuffix(".file")
        # The names of options are the user's own, and mean nothing here.
        is_ours = not is_swept and ".options." not in key
        is_file = is_ours and holder != key
        if is_ours and key.endswith(NAMES) and not isinstance(value, (Real, np.bool_)):
            return name_of(value)
        if isinstance(value, Mapping):
            if is_file:
                return self._saved(value, place, save_arrays)
            return {str(name): self.plain(one, _joined(place, name), _joined(key, name)) for name, one in value.items()}
        if key in SAVERS and isinstance(value, os.PathLike):
            return {"file": os.fsdecode(value)}
        if not _is_list(value):
            return _scalar(value, place)
        if holder in SAVERS:
            name = self._saved(value, place, SAVERS[holder])
            return name if is_file else {"file": name}
        if is_file:
            raise InputError(place, "its arrays have no names", "Give a path, or a dict of the .npz file's arrays.")
        # A data frame gives its names when it is iterated, and a numpy.matrix gives matrices for ever.
        values = np.asarray(value) if hasattr(value, "__array__") else value
        if isinstance(values, np.ndarray) and values.dtype == float and np.isfinite(values).all():
            return values.tolist()
        each = key.removeprefix("sweep.") if is_swept else f"{key}.*"
        return [self.plain(one, _joined(place, at), each) for at, one in enumerate(values)]

    def _saved(self, value: Any, place: str, save: Callable[[Any, str, Path], None]) -> str:
        name = place.removesuffix(".file")
        file = Path(self.files.setdefault(name, str(self._folder / f"input-{len(self.files)}")))
        save(value, name, file)
        return name
