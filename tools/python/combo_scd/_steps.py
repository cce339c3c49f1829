"""Beta steps, one at a time."""

from __future__ import annotations

import json
from collections.abc import Iterator

from ._answers import Ending
from ._call import warn
from ._errors import ComboWarning
from ._native import Stepper, mathematics

# The most terms that a notebook shows of one reduction.
MOST_SHOWN = 24


class Step(str):
    """The text of a term after so many `steps`.

    `size` is its leaves, and `redex` the start and the end of its next redex, if it has one.
    """

    steps: int
    size: int
    redex: tuple[int, int] | None

    def _repr_latex_(self) -> str:
        return f"${mathematics(self)}$"


class Steps(Iterator[Step]):
    """A term, and then the term after each step. Each step is taken when it is asked for.

    A notebook shows the next few, without using them up.
    """

    def __init__(self, stepper: Stepper) -> None:
        self._stepper = stepper
        self._ending: Ending | None = None
        # If the user has set no limit, a list of the steps must not seem whole when it is not.
        self._warns_of_limit = False

    def __next__(self) -> Step:
        line = None if self._ending else self._stepper.next_line()
        if line is None:
            if self._ending is None and self.finish().stop and self._warns_of_limit:
                warn(ComboWarning(self.finish().remark))
            raise StopIteration
        fields = json.loads(line)
        step = Step(fields["term"])
        step.steps, step.size = fields["steps"], fields["size"]
        step.redex = fields["redex"] and tuple(fields["redex"])
        return step

    def finish(self) -> Ending:
        """Takes any steps that are left, and says what has come of them all."""
        if self._ending is None:
            _, fields, remark, _ = self._stepper.ending()
            self._ending = Ending(json.loads(fields), remark)
        return self._ending

    def _repr_latex_(self) -> str | None:
        shown = None if self._ending else self._stepper.mathematics(MOST_SHOWN)
        return shown and f"${shown}$"

    def __repr__(self) -> str:
        return "<Steps>"
