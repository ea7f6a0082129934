"""Run notebooks in a fresh kernel and save their outputs: `python -m website.refresh [paths]`."""

import base64
import os
import re
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

from website.project import NOTEBOOKS, directives, notebooks

WIDGET = "application/vnd.jupyter.widget-view+json"


def is_lasting(output: nbformat.NotebookNode) -> bool:
    """False for a progress bar, which means nothing once its kernel is gone."""
    return not (output.output_type == "display_data" and WIDGET in output.data)


def refresh(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(
        notebook,
        timeout=900,
        record_timing=False,
        coalesce_streams=True,
        extra_arguments=["--log-level=ERROR"],
        resources={"metadata": {"path": path.parent}},
    ).execute()
    notebook.metadata = {"kernelspec": notebook.metadata.kernelspec}
    for cell in notebook.cells:
        if cell.cell_type != "code":
            continue
        cell.execution_count = None
        cell.outputs = list(filter(is_lasting, cell.outputs))
        for output in cell.outputs:
            output.get("data", {}).pop(WIDGET, None)
            if "execution_count" in output:
                output.execution_count = None
        if "cover" in directives(cell.source):
            picture = base64.b64decode(cell.outputs[-1].data["image/png"])
            (NOTEBOOKS / "images" / f"{path.parent.name}.png").write_bytes(picture)
    nbformat.write(notebook, path)


if __name__ == "__main__":
    os.environ.pop("MPLBACKEND", None)  # any but the kernel's own would leave the figures out
    for path in [Path(name) for name in sys.argv[1:]] or notebooks():
        try:
            refresh(path)
        except CellExecutionError as error:
            plain = re.sub(r"\x1b\[[\d;]*m", "", str(error))
            sys.exit(f"{path} failed and was left as it was.\n{plain}")
