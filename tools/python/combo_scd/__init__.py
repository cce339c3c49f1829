"""Reduces combinators and lambda terms, and remembers every reduction.

>>> import combo_scd
>>> with combo_scd.Store() as store:
...     print(store.reduce("S K K x").result)
x

Options are keywords with the command's names, and an answer's attributes are the fields of its
JSON. In a notebook, `%load_ext combo_scd` gives the cell `%%combo`.
"""

from typing import Any

from ._answers import Answer, Census, Comparison, Ending, Entry, Grade, Job, Report, Run, Typing
from ._course import diagram, grade, reductions, steps, type_of
from ._errors import ComboWarning, Error, InputError, InputWarning, Stopped, TermError, UsageError
from ._native import VERSION
from ._options import Options, Progress
from ._pictures import Diagram, Drawing, Graph
from ._steps import Step, Steps
from ._store import Store
from ._term import Apply, B, Builtin, C, D, F, I, Integer, K, Name, S, T, Term, U, W

__version__: str = VERSION
__all__ = [
    "Answer", "Apply", "B", "Builtin", "C", "Census", "ComboWarning", "Comparison", "D", "Diagram",
    "Drawing", "Ending", "Entry", "Error", "F", "Grade", "Graph", "I", "InputError", "InputWarning",
    "Integer", "Job", "K", "Name", "Options", "Progress", "Report", "Run", "S", "Step", "Steps",
    "Stopped", "Store", "T", "Term", "TermError", "Typing", "U", "UsageError", "W", "diagram",
    "grade", "reductions", "steps", "type_of",
]  # fmt: skip


def load_ipython_extension(shell: Any) -> None:
    """Is called by `%load_ext combo_scd`."""
    from ._magic import ComboMagics

    shell.register_magics(ComboMagics)
