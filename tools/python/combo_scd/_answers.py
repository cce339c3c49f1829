"""Answers, whose fields are those of the command's JSON."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, ClassVar

from ._errors import Error
from ._term import Term


class Report(Mapping[str, Any]):
    """The fields of the command's JSON, as attributes and as a mapping.

    So `pandas.DataFrame(reports)` has a column for each. A field that does not apply is `None` as
    an attribute, and is left out of the mapping. `remark` is what the command would tell a person.
    """

    __slots__ = ("__dict__", "remark")
    remark: str | None
    # The fields that `repr` leaves out.
    _unshown: ClassVar[tuple[str, ...]] = ()

    def __init__(self, fields: dict[str, Any], remark: str | None = None) -> None:
        self.__dict__, self.remark = fields, remark

    def __getitem__(self, field: str) -> Any:
        return self.__dict__[field]

    def __iter__(self) -> Iterator[str]:
        return iter(self.__dict__)

    def __len__(self) -> int:
        return len(self.__dict__)

    def __repr__(self) -> str:
        shown = (f"{name}={it!r}" for name, it in self.items() if name not in self._unshown)
        return f"{type(self).__name__}({', '.join(shown)})"


class _Work(Report):
    _unshown = (
        *("address", "result_address", "new_nodes", "by_rule", "result_leaves", "result_nodes"),
        *("current_leaves", "current_nodes", "trace", "warnings", "terms", "engine", "proof"),
    )
    status: str
    steps: int
    new_nodes: int
    by_rule: dict[str, int]
    engine: str | None = None
    stop: str | None = None
    resume: str | None = None
    unsaved_steps: int | None = None
    seconds_to_resume: int | None = None
    grown_bytes: int | None = None
    free: str | None = None
    warnings: list[dict[str, Any]] | None = None
    run_warnings: list[str] | None = None


class Answer(_Work):
    """What has become of a term. `status` is `normal`, `cyclic` or `suspended`, among others.

    `result` is a term, and `str` of it is what the command prints. For an infinite normal form, it
    is the finite term that this text compiles to. `resume` is the call that goes on after a `stop`.
    """

    address: str | None = None
    result: Term | None = None
    readings: dict[str, Any] | None = None
    result_address: str | None = None
    result_leaves: int | None = None
    result_nodes: int | None = None
    current: Term | None = None
    current_leaves: int | None = None
    current_nodes: int | None = None
    recurs: Term | None = None
    proof: dict[str, str] | None = None
    term: Term | None = None
    trace: list[dict[str, Any]] | None = None
    trace_cut: bool | None = None
    message: str | None = None
    line: int | None = None
    column: int | None = None

    def __str__(self) -> str:
        return str(self.result or self.current or self.remark or self.status)

    def _repr_latex_(self) -> str | None:
        term = self.result or self.current
        return None if term is None else term._repr_latex_()


class Comparison(_Work):
    """Whether two terms are equal. It is true or false, or raises `Error` if `equal` is `None`."""

    result: str
    equal: bool | None
    terms: list[dict[str, str]]

    def __bool__(self) -> bool:
        if self.equal is None:
            raise Error(f"it is undecided whether the terms are equal: {self.remark}")
        return self.equal

    def __str__(self) -> str:
        return self.result


class Entry(Report):
    """A term that a store knows."""

    _unshown = ("address", "result_address")
    address: str
    term: Term
    leaves: int
    status: str
    result: Term | None = None
    result_address: str | None = None

    def __str__(self) -> str:
        return f"{self.term}  -- {self.status}" + (f": {self.result}" if self.result else "")


class Job(Report):
    """A past reduction. `Store.resume` takes one."""

    address: str
    mode: str
    goal: str
    status: str
    steps: int
    seconds: float
    ended: int
    bytes: int
    input: str
    name: str | None
    remember: str


class Census(Report):
    """What has become of all the terms of one size. If it is not `complete`, `remark` says why."""

    _unshown = ("undecided", "cyclic_terms", "divergent_terms")
    size: int
    terms: int
    normal: int
    cyclic: int
    suspended: int
    largest: int
    champion: Term | None
    champion_index: int | None
    complete: bool
    steps: int
    new_nodes: int
    divergent: int | None = None
    undecided: list[Term] | None = None
    cyclic_terms: list[Term] | None = None
    divergent_terms: list[Term] | None = None


class Run(Report):
    """One run of a program. `status` is `finished`, `cyclic` or `suspended`.

    `output` is what this run wrote, unless that went to a file.
    """

    _unshown = ("address",)
    status: str
    steps: int
    bytes_read: int
    bytes_written: int
    output: bytes | None = None
    exit_code: int | None = None
    stop: str | None = None
    address: str | None = None


class Ending(Report):
    """What has come of a term's steps. The lists leave out the terms that were iterated over."""

    _unshown = ("terms", "sizes", "redexes", "latex")
    status: str
    steps: int
    terms: list[str]
    sizes: list[int]
    redexes: list[list[int] | None]
    result: str | None = None
    stop: str | None = None
    latex: str | None = None


class Typing(Report):
    """A principal simple `type`, or the `message` that says why there is none. It is then false."""

    status: str
    type: str | None = None
    context: list[list[str]] | None = None
    application: str | None = None
    message: str | None = None

    def __bool__(self) -> bool:
        return self.type is not None

    def __str__(self) -> str:
        return str(self.type or self.message)


class Grade(Report):
    """The verdict on a block of a derivation: `valid`, `invalid`, `undecided` or `error`."""

    file: str
    name: str
    status: str
    tests: str | None = None
    line: int | None = None
    column: int | None = None
    message: str | None = None
    possible: list[str] | None = None

    def __str__(self) -> str:
        return str(self.remark)
