"""Requests on terms as they are written. They need no store, but can use one's definitions."""

from collections.abc import Mapping
from typing import Any, Unpack

from ._answers import Grade, Typing
from ._options import Options
from ._pictures import Diagram, Graph
from ._steps import Steps
from ._store import Store
from ._term import Source, native


def _ask(request: str, store: Store | None, options: Mapping[str, Any], *arguments: object) -> Any:
    store = store or Store()
    return store._ask_one(getattr(store._session, request), options, *arguments)


def steps(term: Source, /, *, store: Store | None = None, **options: Unpack[Options]) -> Steps:
    """A term, and then the term after each beta step, up to `max_steps`, which is 1,000 by default.

    >>> list(steps(r"(\\x. x x) (I a)", strategy="applicative"))
    ['(\\\\x. x x) (I a)', '(\\\\x. x x) a', 'a a']
    """
    found: Steps = _ask("steps", store, options, native(term))
    found._warns_of_limit = "max_steps" not in options and "timeout" not in options
    return found


def reductions(
    term: Source, /, *, max_nodes: int = 50, store: Store | None = None, **options: Unpack[Options]
) -> Graph:
    """The graph of all the ways in which a term reduces. Its nodes are the terms' texts."""
    graph: Graph = _ask("reductions", store, options, native(term), max_nodes)
    return graph


def diagram(
    term: Source,
    /,
    *,
    result: bool = False,
    redex: bool = False,
    store: Store | None = None,
    **options: Unpack[Options],
) -> Diagram:
    """Tromp's diagram of a term, or of its `result`. With `redex`, the next redex is marked."""
    drawn: Diagram = _ask("diagram", store, options, native(term), result, redex)
    return drawn


def type_of(term: Source, /, *, store: Store | None = None, **options: Unpack[Options]) -> Typing:
    """A term's principal simple type.

    >>> print(type_of(r"\\f x. f x"))
    (a -> b) -> a -> b
    """
    typing: Typing = _ask("type_of", store, options, native(term))
    return typing


def grade(*files: Source, tests: Source | None = None, **options: Unpack[Options]) -> list[Grade]:
    """Checks the derivations in each text or `Path`, and `tests` against each one's definitions.

    >>> [grade.status for grade in grade(r"eval one : (\\x -> x) a =b> a")]
    ['valid']
    """
    store = Store()
    sources = [native(file) for file in files]
    return store._ask(store._session.grade, options, sources, tests and native(tests))
