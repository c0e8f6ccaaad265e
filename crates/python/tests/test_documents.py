"""The examples in the documents run."""

import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import scorevol as sv

ROOT = Path(__file__).parents[3]


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/migrating.md"])
def test_the_examples_of_a_page(page, tmp_path, monkeypatch):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    (tmp_path / "page.py").write_text("\n".join(blocks), "utf-8")
    sv.samples.ecb().to_csv(tmp_path / "prices.csv")
    monkeypatch.setenv("MPLBACKEND", "agg")
    done = subprocess.run(
        [sys.executable, "page.py"], cwd=tmp_path, capture_output=True, check=False, text=True
    )
    assert done.returncode == 0, done.stderr
    assert "log-likelihood" in done.stdout


def test_the_notebook(monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(ROOT / "examples" / "value_at_risk.ipynb", as_version=4)
    bar = "model.backtest(returns, window=5000, refit_every=2, progress=True);"
    notebook.cells.append(nbformat.v4.new_code_cell(bar))
    NotebookClient(notebook, timeout=120).execute()
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    for cell in cells[:-1]:
        shown = [output.data for output in cell.outputs if "data" in output]
        wanted = "image/png" if cell.source.endswith(".plot()") else "text/html"
        assert sum(bool(data.get(wanted)) for data in shown) == 1, cell.source
    # The bar was drawn, and has cleared itself.
    assert [output.data["text/html"] for output in cells[-1].outputs if "data" in output] == [""]
