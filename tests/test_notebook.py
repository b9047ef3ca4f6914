"""The tutorials' notebook runs under a real Jupyter kernel, and shows what it promises."""

import os
import shutil
from pathlib import Path

import nbformat
from nbclient import NotebookClient

import porosity

ROOT = Path(__file__).parents[1]


def test_the_three_tutorials_in_a_notebook(tmp_path):
    shutil.copytree(ROOT / "ct_samples", tmp_path / "ct_samples")
    folder = tmp_path / "docs/tutorials"
    folder.mkdir(parents=True)
    notebook = nbformat.read(ROOT / "docs/tutorials/notebook.ipynb", as_version=4)
    environment = os.environ | {
        "PYTHONPATH": str(Path(porosity.__file__).parents[1]),
        "IPYTHONDIR": str(tmp_path / "ipython"),
    }
    client = NotebookClient(notebook, timeout=900, resources={"metadata": {"path": str(folder)}})
    client.execute(env=environment)

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert [output for output in outputs if output.output_type == "stream"] == []
    shown = [output.data for output in outputs if output.output_type == "execute_result"]
    bar, shape, part, similar, comparison, export, study = (data["text/html"] for data in shown)
    assert "✓ accept" in bar and "scanned metal alone" in bar
    assert "<img" in shape and "image/png" in shown[1]
    assert "99 % survival" in part and (folder / "generated/part/report.html").is_file()
    assert "Match to the source" in similar and "scanned" in comparison
    assert ".stl" in export and study.count("<td>ok</td>") == 2
    assert sum("application/vnd.plotly.v1+json" in output.data for output in outputs) == 3
