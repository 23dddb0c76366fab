import re
import shutil
from pathlib import Path

import pytest

import rasgp


def test_text_stays_text_and_warnings_point_at_the_caller(small, capsys):
    labels = ["NA", "1", "=1+1", '$(x) "é", b']
    with pytest.warns(rasgp.RasgpWarning, match="Nothing bounds a run of loss") as caught:
        result = rasgp.run(
            small, graph={"agents": 4}, network={"lossProbability": 0.1}, sweep={"seed": [1, 2]}, threads=1, quiet=True,
            algorithms=[{"kind": "rasgp", "label": label} for label in labels],
        )
    assert {warning.filename for warning in caught} == {__file__}
    assert list(result.curves.algorithm.unique()) == labels
    assert list(result.curves.seed.unique()) == [1, 2]
    assert tuple(capsys.readouterr()) == ("", "")


@pytest.mark.slow
def test_figures_are_those_of_the_folder_and_outlive_it(small):
    result = rasgp.run(small, graph={"agents": 4}, problem={"penalty": 5}, metrics=["error", "gap"], out="kept")
    written = {ending: Path(f"kept/gap.{ending}").read_bytes() for ending in ("svg", "png", "pdf")}
    assert Path("kept/report.html").exists()
    assert rasgp.load(Path("kept")).summary == result.summary
    shutil.rmtree("kept")
    assert result.figures == ["error", "gap"]
    figure = result.figure("gap")
    for ending, content in written.items():
        figure.save(Path(f"mine.{ending}"))
        assert Path(f"mine.{ending}").read_bytes() == content
    width = int(re.search(rb'width="(\d+)', written["svg"])[1])
    assert figure._repr_png_() == (written["png"], {"width": pytest.approx(width, abs=1)})
    with pytest.raises(rasgp.InputError, match="mine.jpg: its ending names no format"):
        figure.save("mine.jpg")
    with pytest.raises(rasgp.InputError, match="none named 'eror'.*'error', 'gap'"):
        result.figure("eror")


@pytest.mark.slow
def test_a_formula_has_its_figure_by_label(small):
    metric = {"label": "-worst gap", "formula": "F(optimum) - highest(F(z))"}
    result = rasgp.run(small, graph={"agents": 4}, problem={"penalty": 5}, metrics=[metric])
    assert result.figures == ["worst-gap"]
    assert set(result.curves.metric) == {"-worst gap"}
    assert (result.curves.estimate < 0).all()
    result.figure("-worst gap").save("mine.svg")
    assert ">-worst gap<" in Path("mine.svg").read_text(encoding="utf-8")


def test_loading_what_is_no_result():
    with pytest.raises(rasgp.InputError, match="nowhere.summary.json: there is no such file"):
        rasgp.load("nowhere")
