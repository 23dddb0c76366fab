import json
from decimal import Decimal
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import rasgp
from rasgp._arguments import Arguments

FAST = {"threads": 1, "precision": "f64", "audit": False, "report": False}


def logistic(data):
    return {"kind": "logistic", "regularization": 1, "data": data}


def test_every_form_of_the_data_gives_the_numbers_of_the_command_line(points, small, command_line):
    X, y = points
    graph = nx.relabel_nodes(nx.petersen_graph(), lambda node: f"site {node}")
    nx.write_graphml(graph, "net.graphml")
    for name, rows in {"train.csv": slice(40), "test.csv": slice(40, None)}.items():
        np.savetxt(name, np.column_stack([X, y])[rows], delimiter=",")
    keys = {**small, "metrics": ["error", "accuracy"], "network": {"lossProbability": 0.2, "maxLosses": 2}}
    problem = logistic({"file": "train.csv", "test": "test.csv"})
    Path("same.json").write_text(json.dumps({**keys, "graph": {"file": "net.graphml"}, "problem": problem}))
    command_line("run", "same.json", "--out", "same", "--precision", "f64", "--threads", "1", "--no-figures")
    expected = pd.read_csv("same/curves.csv", float_precision="round_trip")

    frame, words = pd.DataFrame(X, columns=list("abcdefgh")), np.where(y > 0, "yes", "no")
    table = pd.concat([pd.Series(words, name="ill", dtype="category"), frame], axis=1)
    forms = [
        {"file": (np.asfortranarray(X[:40]), y[:40] > 0), "test": (X[40:].tolist(), list(y[40:] > 0))},
        {"file": (scipy.sparse.csc_matrix(X[:40]), words[:40]), "test": (scipy.sparse.coo_matrix(X[40:]), words[40:])},
        {"file": (frame[:40], pd.Series(y, dtype="Int64")[:40]), "test": (frame[40:], y[40:])},
        {"file": table[:40], "test": table[40:], "label": "ill"},
    ]
    for form in forms:
        curves = rasgp.run(keys, graph=graph, problem=logistic(form), **FAST).curves
        # Sparse rows are summed in another order.
        pd.testing.assert_frame_equal(curves, expected, rtol=1e-10, atol=1e-14)
    pd.testing.assert_frame_equal(rasgp.load("same").curves, expected, check_exact=True)


def test_every_form_of_a_graph_mixes_with_its_own_weights():
    W = np.array([[0.5, 0.5, 0], [0, 0.75, 0.25], [0.125, 0.25, 0.625]])
    names = [("a", np.int64(1)), "b, c", 7]
    named = nx.relabel_nodes(nx.DiGraph(W.T), dict(enumerate(names)))
    forms = [named, W.T, scipy.sparse.csr_matrix(W.T), pd.DataFrame(W.T, list("xyz"), list("xyz"))]
    values = np.array([3.0, 1.0, 8.0])
    curves = rasgp.run(
        problem={"kind": "average", "values": values},
        algorithms=[{"equations": "start:\n  z = z0\nwake:\n  z = mix(z)"}],
        sweep={"graph": [named, *({"file": form, "transpose": False} for form in forms[1:])]},
        graph=named, weights="file", metrics=["error"], statistics={"window": 1}, trials=1, iterations=4, **FAST,
    ).curves
    expected = [((np.linalg.matrix_power(W, k) @ values).mean() - 4) ** 2 for k in range(1, 5)]
    np.testing.assert_allclose(curves.estimate, expected * len(forms), rtol=1e-12)


def test_the_same_arrays_reuse_the_work_and_others_are_refused(points, small, capsys, temporary):
    X, y = points

    def run(X, **keys):
        keys = {"graph": nx.cycle_graph(4), "problem": logistic((X, y)), "out": Path("kept"), **keys}
        return rasgp.run(small, **keys, **FAST)

    first = run(X)
    run(np.asfortranarray(X), trials=np.int32(12))
    assert "Resuming: 6 of 12 trials are saved." in capsys.readouterr().err
    assert str(temporary) not in json.dumps(first.summary)
    with pytest.raises(rasgp.InputError, match="different run.*problem.data.*`overwrite`"):
        run(X * 2, trials=12)
    assert set(first.curves.trials) == {6}


def test_keys_change_a_file_whose_paths_start_from_its_folder(points):
    Path("study").mkdir()
    Path("study/net.edges").write_text("a b\nb c\nc a\n")
    Path("study/one.yaml").write_text("{trials: 2, iterations: 10, graph: {file: net.edges}, network: {maxDelay: 2}}")
    keys = {"problem": logistic(points), "network.maxLosses": np.inf}
    summary = rasgp.run(Path("study/one.yaml"), **keys, **FAST).summary
    network = summary["experiment"]["network"]
    assert (summary["cases"][0]["agents"], network["maxDelay"], network["maxLosses"]) == (3, 2, None)


def test_keys_that_the_client_has_never_heard_of_pass_untouched(tmp_path):
    keys = {
        "instances": 3,
        "problem": {"loss": "(score - target)**2", "file": "q.npz", "options": {"to": [1, 2], "file": {"δ": 1}}},
        "metrics": ["objective", {"label": "time", "formula": "epochs * rows"}],
        "later": {"from": [None, True], "to": {"a": 0.1}},
    }
    assert Arguments(tmp_path).plain(keys) == keys


def test_other_numbers_paths_and_names_become_plain_ones(tmp_path):
    given = {
        "a": (np.int8(1), np.float32(0.5), np.bool_(True), np.array(2), Decimal("0.25"), range(2), pd.Series([1.5])),
        "graph": {"links": nx.Graph([((0, 0), np.int64(1))]).edges},
        "problem": {"data": Path("mine.csv")},
    }
    assert json.dumps(Arguments(tmp_path).plain(given)) == json.dumps({
        "a": [1, 0.5, True, 2, 0.25, [0, 1], [1.5]],
        "graph": {"links": [["(0, 0)", 1]]},
        "problem": {"data": {"file": "mine.csv"}},
    })


def test_a_dict_of_arrays_stands_for_an_npz_file(tmp_path):
    arguments, A, b = Arguments(tmp_path), np.arange(8.0).reshape(2, 2, 2), [[1, 2], [3, 4]]
    plain = arguments.plain({"problem": {"kind": "quadratic", "file": {"A": A, "b": b}}})
    with np.load(arguments.files[plain["problem"]["file"]]) as saved:
        assert {name: array.tolist() for name, array in saved.items()} == {"A": A.tolist(), "b": b}


@pytest.mark.parametrize("keys, message", [
    ({"trails": 3}, "trails: .*Did you mean `trials`"),
    ({"threads": 0}, "threads: it is 0"),
    ({"seed": np.nan}, "seed: it is NaN"),
    ({"algorithms": [print]}, "algorithms.0: it is a builtin"),
    ({"problem": {"kind": "quadratic", "file": (np.eye(2), np.eye(2))}}, "problem.file: .*no names.* a dict"),
    ({"graph": [(0, 1), (1, 2), (2, 0)]}, r"graph: its shape is \(3, 2\)"),
    ({"graph": nx.Graph([(0, 1), (2, 3)])}, "graph: the graph is not strongly connected"),
    ({"graph": nx.Graph([(1, "1")])}, 'graph: two nodes have the name "1"'),
    ({"problem": logistic(([1, 2], [0, 1]))}, r"problem.data: X: its shape is \(2,\)"),
    ({"problem": logistic(([[1j], [2]], [0, 1]))}, "problem.data: X: it is not an array of real numbers"),
    ({"problem": logistic((np.eye(2), [0, 1, 1]))}, r"problem.data: y has the shape \(3,\), and X has 2 rows"),
    ({"problem": logistic((np.eye(2), ["a", None]))}, "problem.data: row 2: .*missing"),
    ({"problem": logistic((np.ma.masked_equal([[1], [2]], 2), [0, 1]))}, "problem.data: row 2: .*missing"),
    ({"problem": logistic((pd.DataFrame({"town": ["x", "y"]}), [0, 1]))}, 'problem.data: row 1: "x" in column "town"'),
])
def test_an_error_names_the_argument(keys, message, temporary):
    with pytest.raises(rasgp.InputError, match=f"^{message}") as caught:
        rasgp.run(**keys)
    assert str(temporary) not in str(caught.value)


def test_rows_whose_indexes_differ_give_a_warning(tmp_path):
    with pytest.warns(rasgp.RasgpWarning, match="paired by position"):
        Arguments(tmp_path).plain({"problem": {"data": (pd.DataFrame([[1], [2]]), pd.Series([0, 1], [1, 0]))}})
