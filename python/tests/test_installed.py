"""What only the installed wheel can show. .ci/python runs these."""
import bz2
import gzip
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

import rasgp

ROOT = Path(__file__).parents[2]
pytestmark = pytest.mark.slow


def test_the_command_is_installed_and_reads_packed_files_in_any_code_page():
    rows = "größe;y\n" + "".join(f"{row % 7},5;{row % 2}\n" for row in range(20))
    Path("a.gz").write_bytes(gzip.compress(rows.encode("cp850")))
    Path("b.bz2").write_bytes(bz2.compress(rows.encode("cp850")))
    data = 'file = "a.gz", test = "b.bz2", encoding = "cp850", columns = ["größe"]'
    Path("one.toml").write_bytes(f"trials = 2\niterations = 10\ngraph.agents = 4\nproblem.data = {{ {data} }}".encode())
    subprocess.run([Path(sys.executable).parent / "rasgp", "run", "one.toml", "--out", "one"], check=True)
    assert {".csv", ".parquet", ".html", ".svg", ".png", ".pdf"} <= {file.suffix for file in Path("one").iterdir()}
    assert (Path(rasgp.__file__).parent / "py.typed").exists()


def test_the_wheel_says_how_to_get_webgpu():
    with pytest.raises(rasgp.InputError, match="^backend: .*RASGP_ENGINE.*`backend: wasm`"):
        rasgp.run(trials=1, backend="webgpu")


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_manual_runs(page):
    blocks = re.findall(r"^```python\n(.*?)^```$", (ROOT / page).read_text("utf8"), re.DOTALL | re.MULTILINE)
    exec("\n".join(block for block in blocks if "rasgp." in block), {})
    assert [file.read_bytes()[:4] for file in Path().glob("*.pdf")] == [b"%PDF"]


def test_the_notebook_shows_progress_and_a_figure(monkeypatch):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    notebook = nbformat.read(ROOT / "examples/own-rule.ipynb", 4)
    shown = []
    # Debian's kernel is the system's Python, which lacks the wheel.
    monkeypatch.setenv("JUPYTER_PATH", str(Path.cwd()))
    kernel = {"argv": [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"], "language": "python"}
    Path("kernels/python3").mkdir(parents=True)
    Path("kernels/python3/kernel.json").write_text(json.dumps(kernel))

    class Client(nbclient.NotebookClient):
        def process_message(self, message, *rest):
            shown.append(message["content"].get("data", {}).get("text/plain", ""))
            return super().process_message(message, *rest)

    Client(notebook, timeout=300).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    assert any(re.match(r"[█░]{20} \d+%", text) for text in shown)
