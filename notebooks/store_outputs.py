"""Run the notebooks and store their outputs, so that they can be read without Sage."""

from pathlib import Path

import nbformat
from nbclient import NotebookClient

for path in sorted(Path(__file__).parent.glob("*.ipynb")):
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, timeout=300, record_timing=False).execute()
    for cell in notebook.cells:
        cell.metadata.clear()
        for data in (output.get("data", {}) for output in cell.get("outputs", ())):
            # Viewers prefer the HTML copy of a formula, and do not typeset it.
            if "text/latex" in data:
                data.pop("text/html", None)
    nbformat.write(notebook, path)
