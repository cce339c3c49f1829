"""`%%combo`, a notebook's cell in the REPL's language."""

import re
import shlex
import sys
from typing import Any

from IPython.core.error import UsageError as BadMagic
from IPython.core.magic import Magics, line_cell_magic, magics_class
from IPython.display import display

from ._answers import Answer, Report
from ._call import is_in_notebook
from ._errors import Error
from ._native import Dialogue
from ._replies import checked
from ._steps import MOST_SHOWN, Steps
from ._store import Store

# The notebook's variable that holds the cells' store. It is made in memory unless the user sets it.
VARIABLE = "combo_store"


def options_in(line: str) -> dict[str, Any]:
    """`--max-steps 100 --pure` as keywords."""
    options: dict[str, Any] = {}
    name = None
    for word in shlex.split(line):
        if word.startswith("--"):
            name, has_value, value = word[2:].partition("=")
            name = name.replace("-", "_")
            options[name] = value if has_value else True
        elif name and options[name] is True:
            options[name] = word
        else:
            raise BadMagic(f"%%combo takes only options on its first line, and not `{word}`")
    return options


def show(reply: object) -> None:
    if isinstance(reply, Answer):
        for step in reply.trace or ():
            print(step["redex"], "→", step["contractum"])
        if term := reply.result or reply.current:
            display(term) if is_in_notebook() else print(term)
        if reply.remark:
            print(reply.remark, file=sys.stdout if term else sys.stderr)
    elif isinstance(reply, Steps):
        if is_in_notebook():
            display(reply)
        ending = reply.finish()
        if not is_in_notebook():
            print(*ending.terms, sep="\n")
        if ending.remark or len(ending.terms) > MOST_SHOWN:
            print(
                ending.remark or f"a normal form after {ending.steps:,} steps: {ending.result:.400}"
            )
    elif isinstance(reply, Report | str):
        print(reply)
        remark = getattr(reply, "remark", None)
        if remark and remark != str(reply):
            print(remark)
    else:
        display(reply)


@magics_class
class ComboMagics(Magics):
    store: Store | None = None
    dialogue: Dialogue

    def _store(self) -> Store:
        assert self.shell is not None
        store = self.shell.user_ns.get(VARIABLE)
        if store is None:
            store = self.shell.user_ns[VARIABLE] = Store()
        if not isinstance(store, Store):
            raise BadMagic(f"the variable {VARIABLE} must be a combo_scd.Store")
        if store is not self.store:
            self.store, self.dialogue = store, Dialogue()
            store._ask(self.dialogue.configure, {}, store._session)
        return store

    @line_cell_magic
    def combo(self, line: str, cell: str | None = None) -> None:
        """Takes what combo's REPL takes: terms, definitions, and commands such as `:steps TERM`.

        `:help` lists the commands. Each line that is not indented starts an entry. Definitions
        last, and so do the options on the first line, as in `%%combo --pure --max-steps 1000`. The
        store is the variable `combo_store`. `%combo ENTRY` takes one entry.
        """
        store, options = self._store(), {} if cell is None else options_in(line)
        # The empty line at the end finishes the last entry.
        entries = [*re.split(r"\n(?=\S)", line if cell is None else cell), ""]
        entries[:0] = [f":load {options.pop('load')}"] if "load" in options else []
        entries[:0] = [":prelude"] if options.pop("prelude", False) else []
        try:
            # The store's own options were given once, and a command may have changed them since.
            unset = dict.fromkeys(store._options)
            store._ask(self.dialogue.configure, unset | options, store._session)
            for entry in entries:
                self._enter(store, entry.rstrip())
        except Error as error:
            # The cell fails with the message alone, as Python's frames say nothing of a term.
            lines = [f"error: {error}"]
            vars(error)["_render_traceback_"] = lambda: lines
            raise
        finally:
            self.dialogue.cancel()

    def _enter(self, store: Store, text: str) -> None:
        store._ask(self.dialogue.push, {}, store._session, text)
        while True:
            replies, raised = store._attempt(self.dialogue.next_entry, {}, store._session)
            for reply in replies[1:]:
                show(checked(reply, None))
            if raised:
                raise raised
            if not replies:
                return
