"""Exceptions and warnings."""

import json
from typing import Any


class Error(Exception):
    """A request has failed. `message` is the cause alone, and `str` gives all that there is to say.

    If the failure came after some work, `answer` is what is known of that.
    """

    message: str = ""
    answer: Any = None


class InputError(Error, ValueError):
    """The input cannot be read. `line` and `column` count from 1, if the fault has a place."""

    line: int | None = None
    column: int | None = None


class UsageError(Error, ValueError, TypeError):
    """The request makes no sense for any input: an option is wrong, or the store is closed."""


class TermError(Error, ValueError):
    """A term cannot be finished, printed or drawn as was asked."""


class Stopped(Error):
    """A limit, which `stop` names, was reached in a stage that has no answer to give.

    A reduction that reaches a limit is no error. It gives an answer whose status is `suspended`.
    """

    stop: str | None = None


class ComboWarning(UserWarning):
    """Something has gone wrong without ending the request."""


class InputWarning(ComboWarning):
    """The input is probably not meant as it is read. The option `allow` takes its `kind`."""

    kind: str = ""
    line: int = 1
    column: int = 1


def of_report(class_name: str, text: str, report: str) -> Error:
    """The exception for a failure, with the fields of its JSON. The native module calls this."""
    error: Error = globals()[class_name](text.removeprefix("error: "))
    vars(error).update(json.loads(report))
    return error


for _class in (Error, InputError, UsageError, TermError, Stopped, ComboWarning, InputWarning):
    _class.__module__ = "combo_scd"
