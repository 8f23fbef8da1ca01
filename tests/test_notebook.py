"""The example notebook, in a real kernel. CI runs it on the wheel, with only what it asks for."""

from pathlib import Path

import pytest

TOUR = Path(__file__).parent.parent / "examples/tour.ipynb"


@pytest.mark.notebook
def test_the_notebook_runs_in_a_kernel(tmp_path):
    import nbclient
    import nbformat

    notebook = nbformat.read(TOUR, as_version=4)
    nbclient.execute(notebook, cwd=tmp_path, kernel_name="python3")
    outputs = [cell.outputs for cell in notebook.cells if cell.cell_type == "code"]
    shown = [cell[-1].data for cell in outputs]
    assert "color: the gap reverses when split by carat" in shown[1]["text/html"]
    assert "The gap reverses" in shown[3]["text/html"]
    assert shown[4]["text/plain"].startswith("{'carat'")
