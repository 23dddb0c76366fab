import subprocess
import sys
import tempfile

import numpy as np
import pytest


@pytest.fixture(autouse=True)
def temporary(tmp_path, monkeypatch):
    """Each test works in an empty folder, and must leave no temporary file."""
    folder = tmp_path / "temporary"
    folder.mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    yield folder
    assert list(folder.iterdir()) == []


@pytest.fixture
def points():
    """Sparse enough that the engine keeps a sparse matrix sparse."""
    draw = np.random.default_rng(1)
    X = draw.normal(size=(60, 8)) * (draw.random((60, 8)) < 0.3)
    return X, np.where(X.sum(axis=1) + draw.normal(size=60) > 0, 1, -1)


@pytest.fixture
def small():
    return {"trials": 6, "iterations": 40, "statistics": {"window": 10}, "algorithms": ["rasgp"]}


@pytest.fixture
def command_line():
    return lambda *words: subprocess.run([sys.executable, "-m", "rasgp", *words], check=True, capture_output=True)
