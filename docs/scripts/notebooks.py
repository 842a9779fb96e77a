"""Run the notebooks, or those named, and store what they show so that they can just be read."""

import base64
import io
import re
import sys
import tempfile
from pathlib import Path

import nbformat
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient

from docs.scripts.shrink import save_small

NOTEBOOKS = sorted(Path(__file__).parents[2].glob("notebooks/*.ipynb"))


def executed(path, folder):
    notebook = nbformat.read(path, as_version=4)
    # With no folders to look in, the kernel is this Python and not one that the user installed.
    kernel = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    client = NotebookClient(notebook, km=kernel, timeout=1200, startup_timeout=300)
    client.record_timing, client.coalesce_streams = False, True
    return client.execute(cwd=str(folder), cleanup_kc=True)


def tidied(output):
    """Shrink a picture, and keep of stderr only habsuit's warnings, without their paths."""
    if output.get("name") == "stderr":
        output.text = "".join(re.findall(r"HabsuitWarning: .*\n", output.text))
    if picture := output.get("data", {}).get("image/png"):
        save_small(io.BytesIO(base64.b64decode(picture)), small := io.BytesIO(), width=800)
        output.data["image/png"], output.metadata = base64.b64encode(small.getvalue()).decode(), {}
    return output


if __name__ == "__main__":
    for path in sys.argv[1:] or NOTEBOOKS:
        with tempfile.TemporaryDirectory() as folder:
            notebook = executed(path, folder)
        for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
            cell.outputs = [one for one in map(tidied, cell.outputs) if one.get("text") != ""]
        nbformat.write(notebook, path)
