"""Lays out data and graphs as the engine's .npy and .npz files. The same values always give the same bytes."""
from __future__ import annotations

import sys
import zipfile
from collections.abc import Mapping
from decimal import Decimal
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError, warn

Arrays = dict[str, NDArray[Any]]

GIVE_DATA = "Give (X, y), where X has a row for each point and y a label for each row."
GIVE_GRAPH = 'Give a NetworkX graph or a square matrix, or for a list of links {"links": [...]}.'


def _is(value: object, module: str, *kinds: str) -> bool:
    """Whoever has such a value has imported its package, so it is never imported for the question."""
    return module in sys.modules and isinstance(value, tuple(getattr(sys.modules[module], kind) for kind in kinds))


def _is_sparse(value: object) -> bool:
    return "scipy.sparse" in sys.modules and bool(sys.modules["scipy.sparse"].issparse(value))


def name_of(value: object) -> str:
    """A node, a column or a class as text, which does not depend on whether its numbers are NumPy's."""
    if isinstance(value, tuple):
        return str(tuple(part.item() if isinstance(part, np.generic) else part for part in value))
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _array(values: Any) -> NDArray[Any]:
    if isinstance(values, np.ma.MaskedArray):
        return np.where(values.mask, np.array(None), values.data)
    return np.asarray(values)


def _numbers(values: Any, place: str) -> NDArray[Any]:
    try:
        array = _array(values)
        if array.dtype.kind in "cmM":
            raise TypeError(f"its type is {array.dtype}")
        is_plain = array.dtype.kind in "biuf" and array.itemsize <= 8
        return np.asarray(array, None if is_plain else float, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(place, f"it is not an array of real numbers ({error})", "Convert it to one.") from None


def _matrix(values: Any, place: str, remedy: str) -> NDArray[Any]:
    array = _numbers(values, place)
    if array.ndim != 2:
        raise InputError(place, f"its shape is {array.shape}, not rows and columns", remedy)
    return array


def _column(values: Any, place: str) -> NDArray[Any]:
    """Numbers if they all are, or else text. What is missing becomes NaN or empty text, which the engine refuses."""
    is_list = isinstance(values, (list, tuple)) and not any(isinstance(cell, (list, np.ndarray)) for cell in values)
    array = np.fromiter(values, object, len(values)) if is_list else _array(values)
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.dtype.kind in "biufc" or array.ndim != 1:
        return _numbers(array, place)
    import pandas

    missing = pandas.isna(array)
    if all(isinstance(cell, (Real, Decimal, np.bool_)) for cell in array[~missing]):
        return np.array([np.nan if is_missing else float(cell) for cell, is_missing in zip(array, missing)])
    return np.array(["" if is_missing else name_of(cell) for cell, is_missing in zip(array, missing)], str)


def _sparse(matrix: Any, layout: str, place: str) -> Arrays:
    rows = matrix.tocsr(copy=True)
    rows.sum_duplicates()
    rows.eliminate_zeros()
    indices = {"row": rows.tocoo().row, "col": rows.indices} if layout == "coo" else {"indices": rows.indices}
    return {
        **{name: index.astype("<u4") for name, index in {**indices, "indptr": rows.indptr}.items()},
        "data": _numbers(rows.data, place),
        "format": np.array(layout, "S"),
        "shape": np.array(rows.shape, "<i8"),
    }


def _features(table: Any, place: str) -> Arrays:
    if _is(table, "pandas", "Series"):
        table = table.to_frame()
    if not _is(table, "pandas", "DataFrame"):
        return _sparse(table, "csr", place) if _is_sparse(table) else {"X": _matrix(table, place, GIVE_DATA)}
    if table.size == 0:
        raise InputError(place, "its data frame is empty", "Give it rows and columns.")
    if all(_is(kind, "pandas", "SparseDtype") and kind.fill_value == 0 for kind in table.dtypes):
        return _sparse(table.sparse.to_coo(), "csr", place)
    columns = {str(at): _column(column, place) for at, (_, column) in enumerate(table.items())}
    return {"columns": np.array([name_of(name) for name in table.columns], str), **columns}


def _links(graph: Any) -> Arrays:
    number = {node: at for at, node in enumerate(graph)}
    links = [
        (number[sender], number[receiver], float(weight) if isinstance(weight, (Real, Decimal)) else np.nan)
        for sender, receiver, weight in graph.edges(data="weight", default=1)
    ]
    if not graph.is_directed():
        links += [(receiver, sender, weight) for sender, receiver, weight in links if sender != receiver]
    row, col, data = np.array(sorted(links), float).reshape(-1, 3).T
    return {"nodes": np.array([name_of(node) for node in graph], str), "row": row, "col": col, "data": data}


def _save(arrays: Arrays | NDArray[Any], file: Path) -> None:
    with file.open("wb") as stream:
        if not isinstance(arrays, dict):
            return np.save(stream, arrays, allow_pickle=False)
        # numpy.savez takes the names as keywords, so some, such as `file`, would be its own.
        with zipfile.ZipFile(stream, "w") as archive:
            for name, array in sorted(arrays.items()):
                entry = zipfile.ZipInfo(f"{name}.npy")
                entry.create_system = 0
                with archive.open(entry, "w", force_zip64=array.nbytes > 2**30) as member:
                    np.save(member, array, allow_pickle=False)


def save_arrays(arrays: Mapping[Any, Any], place: str, file: Path) -> None:
    def member(name: str, values: Any) -> NDArray[Any]:
        return (_column if name == "y" else _numbers)(values, f"{place}: {name}")

    _save({str(name): member(name, values) for name, values in arrays.items()}, file)


def save_data(data: Any, place: str, file: Path) -> None:
    """`data` is the pair (X, y), or one table that holds the labels too."""
    if not (isinstance(data, (tuple, list)) and len(data) == 2):
        arrays = _features(data, place)
        return _save(arrays.get("X", arrays), file)
    X, y = data
    if all(_is(part, "pandas", "DataFrame", "Series") for part in data) and not X.index.equals(y.index):
        warn(f"{place}: X and y have different indexes, and their rows are paired by position.")
    features, labels = _features(X, f"{place}: X"), _column(y, f"{place}: y")
    rows = np.shape(features.get("X", X))[0]
    if labels.shape != (rows,):
        raise InputError(place, f"y has the shape {labels.shape}, and X has {rows} rows", GIVE_DATA)
    _save({**features, "y": labels}, file)


def save_graph(graph: Any, place: str, file: Path) -> None:
    if _is(graph, "networkx", "Graph"):
        _save(_links(graph), file)
    elif _is(graph, "pandas", "DataFrame"):
        graph.to_csv(file)
    else:
        matrix = graph if _is_sparse(graph) else _matrix(graph, place, GIVE_GRAPH)
        if matrix.shape[0] != matrix.shape[-1]:
            raise InputError(place, f"its shape is {matrix.shape}, which is not square", GIVE_GRAPH)
        _save(_sparse(matrix, "coo", place) if _is_sparse(matrix) else matrix, file)
