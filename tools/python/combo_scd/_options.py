"""The keywords that requests take."""

import os
from collections.abc import Callable, Iterable
from datetime import timedelta
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias, TypedDict

if TYPE_CHECKING:
    from ._term import Source

File: TypeAlias = str | os.PathLike[str]
Time: TypeAlias = float | str | timedelta | None
Size: TypeAlias = int | str | None


class Progress(NamedTuple):
    """How far a run has come. A census and `reduce_all` also count the terms that are `done`."""

    steps: int
    seconds: float
    bytes: int
    done: int | None = None
    total: int | None = None


class CommonOptions(TypedDict, total=False):
    """All the options but `basis`, which means something else to a census."""

    from_: str | None
    pure: bool
    prelude: bool
    load: File | Iterable[File]
    apply: str | Iterable[str]
    capture: bool
    deny_warnings: bool
    no_warnings: bool
    allow: str | Iterable[str]

    weak: bool
    beta: bool
    head: bool
    rational: bool
    prove: bool
    remember: Literal["all", "results", "auto"] | None
    learn: Literal["auto", "always", "never"] | None
    name: str | None
    checkpoint_every: Time
    no_wait: bool

    max_steps: int | None
    timeout: Time
    max_growth: Size
    max_output: Size
    max_trace: int | None

    as_: str | None
    current: bool
    trace: bool
    stats: bool
    progress: Callable[[Progress], object] | bool

    strategy: Literal["normal", "applicative", "name", "value"] | None
    eta: bool
    unfold: bool
    combinators: bool
    last: bool


class Options(CommonOptions, total=False):
    """The command's options, with `_` for `-`, and with `as_` and `from_` for `--as` and `--from`.

    A time is seconds, a `timedelta` or text such as `"5m"`. A size is bytes, or text such as
    `"2GiB"`. `progress` is a function that is given a `Progress` about ten times a second. By
    default a notebook shows that, and `False` hides it. A request ignores the options that do not
    concern it.
    """

    basis: str | None


class CensusOptions(CommonOptions, total=False):
    basis: str
    lambda_: bool
    shard: tuple[int, int]
    jobs: int
    resume_at: int
    undecided: bool
    list: str | Iterable[str]


class ExportOptions(Options, total=False):
    term: "Source"
    results: bool
    verdicts: bool
