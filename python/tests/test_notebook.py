import json
import subprocess
import sys

from conftest import EXAMPLES


def test_the_notebook_runs_and_shows_tables(tmp_path):
    notebook = tmp_path / "tour.ipynb"
    notebook.write_bytes((EXAMPLES / "tour.ipynb").read_bytes())
    subprocess.run([sys.executable, "-m", "nbconvert", "--to=notebook", "--execute", "--inplace", notebook], check=True)
    cells = json.loads(notebook.read_bytes())["cells"]
    tables = ["".join(cell["outputs"][-1]["data"]["text/html"]) for cell in cells if cell["cell_type"] == "code"]
    assert len(tables) == 4 and all("cost" in table and "thermostat" in table for table in tables)
