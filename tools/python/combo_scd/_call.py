"""What the native module tells Python during a request."""

import logging
import sys
import warnings
from collections.abc import Mapping
from typing import Any

from ._errors import ComboWarning, InputWarning
from ._options import Progress

# Work that ends sooner shows no progress.
QUIET_SECONDS = 0.5


def warn(warning: Warning) -> None:
    """Gives a warning the place of the nearest caller outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)


def is_in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


class Call:
    """One request's options and callbacks. An exception in a callback stops the request, saved."""

    # The line in a notebook that shows progress, once there is one.
    _line: Any = None

    def __init__(self, options: Mapping[str, Any]) -> None:
        self.options = options

    def warn(self, text: str, kind: str, line: int, column: int) -> None:
        warning = InputWarning(text.removeprefix("warning: "))
        warning.kind, warning.line, warning.column = kind, line, column
        warn(warning)

    def note(self, text: str) -> None:
        if text.startswith("warning: "):
            warn(ComboWarning(text.removeprefix("warning: ")))
        else:
            # What is no mere note says whom the request is waiting for, which a user should see.
            level = logging.INFO if text.startswith("note: ") else logging.WARNING
            logging.getLogger("combo_scd").log(level, "%s", text)

    def progress(self, *figures: Any) -> None:
        progress, wanted = Progress(*figures), self.options.get("progress", True)
        if callable(wanted):
            wanted(progress)
        elif wanted and progress.seconds >= QUIET_SECONDS and is_in_notebook():
            self._show(progress)

    def _show(self, progress: Progress) -> None:
        steps, seconds, size, done, total = progress
        text = f"{steps:,} steps in {seconds:.0f} s"
        text += f", {size / 2**20:,.0f} MiB" if size >= 2**20 else ""
        text = text if total is None else f"{done:,} of {total:,} terms, {text}"
        amount = "" if total is None else f' value="{done}" max="{total}"'
        shown = {"text/plain": text, "text/html": f"<progress{amount}></progress> {text}"}
        if self._line is None:
            self._line = sys.modules["IPython.display"].display(shown, raw=True, display_id=True)
        else:
            self._line.update(shown, raw=True)

    def end(self) -> None:
        if self._line is not None:
            self._line.update({"text/plain": "", "text/html": ""}, raw=True)
