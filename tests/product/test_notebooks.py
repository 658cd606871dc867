"""The notebooks run, and displays and plots show the right things."""

import os
import sys
from pathlib import Path

import nbclient
import nbformat
import pytest
from matplotlib.figure import Figure
from support.places import ROOT, SAILBOAT

import fairdraw as fd


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda x: x.stem)
def test_a_notebook_prints_what_it_shows(path, tmp_path, monkeypatch):
    def texts(notebook):
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
        return "".join(
            x.text for x in outputs if x.get("name") == "stdout" or "Warning" in x.get("text", "")
        ), [x.data["text/plain"] for x in outputs if list(x.get("data", ())) == ["text/plain"]]

    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    notebook = nbformat.read(path, 4)
    shown = texts(notebook)
    nbclient.execute(notebook, cwd=path.parent, timeout=120)
    assert texts(notebook) == shown


def test_displays_keep_names_as_text():
    model = fd.Model()
    model.boolean("<script>")
    model.choice("c", ["<script>", "b"])
    space, tree = fd.Space(model), fd.Model.from_features(fd.Feature("<script>"))
    for thing in (model, space, space.sample(50, seed=1), tree):
        assert "&lt;script&gt;" in thing._repr_html_()
        assert "<script>" not in thing._repr_html_()
    model.add(False)
    assert "0 solutions" in fd.Space(model)._repr_html_()


def test_plots_show_the_exact_figures():
    space = fd.Space(fd.load(SAILBOAT))
    analysis, (left, middle, right) = fd.Analysis(space), Figure().subplots(1, 3)
    widths = [bar.get_width() for bar in analysis.plot_commonality(left).patches]
    assert widths == pytest.approx(list(space.commonality().values()))
    heights = [6 * bar.get_height() for bar in analysis.plot_sizes(middle).patches]
    assert heights == pytest.approx(list(analysis.size_distribution().values()))
    assert "6" in [text.get_text() for text in analysis.plot_diagram(right).texts]
