from pathlib import Path
from typing import Any

import nbformat
import pytest
from conftest import ENDLESS
from nbclient import NotebookClient

NOTEBOOKS = Path(__file__).parents[1] / "notebooks"


def executed(notebook: Any, folder: Path, **options: Any) -> list[list[Any]]:
    """The outputs of each cell of code."""
    resources = {"metadata": {"path": str(folder)}}
    options = {"timeout": 300, "startup_timeout": 300, "resources": resources} | options
    NotebookClient(notebook, kernel_name="python3", **options).execute()
    return [cell.outputs for cell in notebook.cells if cell.cell_type == "code"]


def text_of(outputs: list[Any]) -> list[str]:
    texts = (it.get("text") or it.get("evalue") or it.data["text/plain"] for it in outputs)
    return "\n".join(text.rstrip() for text in texts).splitlines()


@pytest.mark.parametrize(
    ("name", "kinds"),
    [("first-lesson", {"text/latex", "image/svg+xml"}), ("study", {"image/png", "text/html"})],
)
def test_a_notebook_runs(name: str, kinds: set[str], tmp_path: Path) -> None:
    cells = executed(nbformat.read(NOTEBOOKS / f"{name}.ipynb", 4), tmp_path)
    outputs = [output for cell in cells for output in cell]
    assert kinds <= {kind for output in outputs for kind in output.get("data", ())}
    assert not [output for output in outputs if "Warning" in output.get("text", "")]


def test_cells_take_what_the_repl_takes(tmp_path: Path) -> None:
    sources = [
        "%load_ext combo_scd",
        "%%combo\ntwice f x =\n  f (f x)\ntwice g a\nK a b\n:step S K I x",
        "%%combo --prelude --max-steps 500\n:as number\ntwice succ one\n:type twice",
        "print(combo_store.reduce('twice h b').result)",
        "%%combo\nI (a))\nnever = reached",
        f"%combo {ENDLESS}",
        "%%combo\n:steps twice I a\n:diagram -o twice.svg twice\n:dot K a b\n:list --limit 1",
        # The kernel sends itself the signal with which a notebook interrupts it.
        "import os, threading\nthreading.Timer(2, os.kill, (os.getpid(), 2)).start()\n"
        f"combo_store.reduce({ENDLESS!r}, remember='results', timeout=100)",
        "combo_store.jobs()[-1].status",
    ]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(it) for it in sources])
    cells = executed(notebook, tmp_path, allow_errors=True)
    assert text_of(cells[1]) == ["<Term g (g a)>", "<Term a>", "S K I x → K x (I x)"]
    assert r"g\; (g\; a)" in cells[1][0].data["text/latex"]
    assert text_of(cells[2]) == ["results print as number", "<Term 3>", "(a -> a) -> a -> a"]
    assert text_of(cells[3]) == ["h (h b)"]
    assert (cells[4][0].ename, len(cells[4][0].traceback)) == ("InputError", 1)
    assert text_of(cells[5])[0] == "stopped at the step limit after 500 steps; to go on: :resume"
    assert r"\to_{\beta}" in cells[6][0].data["text/latex"]
    assert (tmp_path / "twice.svg").read_text().startswith("<svg")
    progress, interrupt = cells[7]
    assert (progress.data["text/html"], interrupt.ename) == ("", "KeyboardInterrupt")
    assert text_of(cells[8]) == ["'suspended'"]
