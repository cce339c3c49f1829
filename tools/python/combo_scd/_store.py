"""A store, and the requests on it."""

from __future__ import annotations

import builtins
import os
import threading
import weakref
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from io import BytesIO
from pathlib import Path
from typing import IO, Any, Literal, NoReturn, Self, TypeAlias, Unpack, overload

from . import _native
from ._answers import Answer, Census, Comparison, Entry, Job, Report, Run
from ._call import Call
from ._errors import UsageError
from ._files import Data, bytes_of, contents, replacing_pack
from ._options import CensusOptions, ExportOptions, File, Options
from ._pictures import Graph
from ._replies import build, checked, raise_with
from ._term import Source, native, printed_as

Request: TypeAlias = Callable[..., "_native._Replies"]


class Store:
    """Terms, and all that reducing them has found: in the folder `path`, or else in memory.

    >>> with Store(prelude=True) as store:
    ...     answer = store.reduce("fact three", max_steps=1000)
    >>> answer.status, int(answer.result)
    ('normal', 6)

    Its `options` are the defaults of each request. A term may be a `Term`, text, or the `Path` of a
    file. Each request saves its work before it returns, and lets other writers in, such as the
    command. Requests release the GIL, and those of several threads on one `Store` take turns.

    Ctrl-C stops a request, saved. The `KeyboardInterrupt` has the `answer` so far, if there is one.
    """

    #: Its folder, or `None` if it is in memory.
    path: Path | None

    def __init__(self, path: File | None = None, **options: Unpack[Options]) -> None:
        if path == "":
            raise UsageError("the path of a store cannot be empty")
        self.path = None if path is None else Path(path).expanduser().absolute()
        self._session, self._lock = _native.Session(self.path), threading.RLock()
        self._options: dict[str, Any] = {}
        _OPEN.add(self)
        self._ask(self._session.define, options, None)
        self._options = {
            name: it for name, it in options.items() if name not in ("prelude", "load")
        }

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return "Store()" if self.path is None else f"Store({str(self.path)!r})"

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Store cannot be pickled; open Store(path) in the other process")

    def close(self) -> None:
        """Waits for any request, and lets the store go. One in memory is then gone."""
        with self._lock:
            self._session.close()

    def interrupt(self) -> None:
        """Stops the request that another thread is running, saved. Its `stop` is `interrupt`."""
        self._session.interrupt()

    def _attempt(
        self, request: Request, options: Mapping[str, Any], *arguments: object
    ) -> tuple[builtins.list[Any], BaseException | None]:
        call = Call({**self._options, **options})
        try:
            with self._lock:
                replies, raised = request(call, *arguments)
        finally:
            call.end()
        return [build(*reply) for reply in replies], raised

    def _ask(
        self, request: Request, options: Mapping[str, Any], *arguments: object
    ) -> builtins.list[Any]:
        answers, raised = self._attempt(request, options, *arguments)
        if raised:
            raise_with(answers, raised)
        return answers

    def _ask_one(self, request: Request, options: Mapping[str, Any], *arguments: object) -> Any:
        [answer], raised = self._attempt(request, options, *arguments)
        return checked(answer, raised)

    def define(self, definitions: Source, /, **options: Unpack[Options]) -> None:
        """Puts the definitions of a text, or of the file at a `Path`, in scope from now on."""
        self._ask(self._session.define, options, native(definitions))

    def reduce(self, term: Source, /, **options: Unpack[Options]) -> Answer:
        """Finds a term's normal form. A limit or a cycle is no error: see the answer's `status`."""
        answer: Answer = self._ask_one(self._session.reduce, options, native(term))
        return answer

    def reduce_all(
        self, terms: Iterable[Source], /, **options: Unpack[Options]
    ) -> builtins.list[Answer]:
        """Reduces many terms and saves them together, which on disk is far faster.

        As under `--lines`, a term that fails gets an answer whose status is `error`.
        """
        if isinstance(terms, str):
            raise TypeError("expected several terms, not one str")
        return self._ask(self._session.reduce_all, options, [native(term) for term in terms])

    def resume(
        self,
        job: str | Job | Answer | Run | None = None,
        /,
        *,
        input: Data = b"",
        output: File | IO[bytes] | None = None,
        **options: Unpack[Options],
    ) -> Any:
        """Goes on with a job, which may be a name or an address. By default, the last stopped one.

        It gives an `Answer`. For a program it gives a `Run`, and takes `input` and `output` as
        `run` does, except that a path of output is appended to.
        """
        chosen: dict[Any, object] = {**options}
        if isinstance(job, Report):
            if job.address is None:
                raise UsageError("that answer has no job to resume")
            # A job's mode and goal tell it from other jobs on its term.
            aim = {job.get("mode"), job.get("goal")} & {"weak", "beta", "head", "rational"}
            chosen = dict.fromkeys(aim, True) | chosen
            job = job.get("name") or job.address
        source = contents(input)
        stream = BytesIO(source) if isinstance(source, bytes) else source
        return self._stream(self._session.resume, chosen, (job,), stream, output, "ab")

    def query(self, term: Source, /, **options: Unpack[Options]) -> Answer:
        """What the store knows of a term, of `"@ADDRESS"` or of a job's name. It takes no step."""
        answer: Answer = self._ask_one(self._session.query, options, native(term))
        return answer

    def equal(
        self, first: Source, second: Source, /, *, alpha: bool = False, **options: Unpack[Options]
    ) -> Comparison:
        """Whether two terms have one normal form, or with `alpha`, differ only in bound names."""
        arguments = (native(first), native(second), alpha)
        comparison: Comparison = self._ask_one(self._session.equal, options, *arguments)
        return comparison

    def list(
        self,
        *,
        all: bool = False,
        result: Source | None = None,
        status: str | None = None,
        containing: Source | None = None,
        limit: int | None = None,
        **options: Unpack[Options],
    ) -> builtins.list[Entry]:
        """The terms of jobs and censuses, or `all` that were normalised, fewest leaves first.

        The other keywords keep those with a term's normal form, with a status, or with a subterm.
        """
        terms = (None if term is None else native(term) for term in (result, containing))
        return self._ask(self._session.list, options, (all, status, limit), *terms)

    def jobs(self, *, suspended: bool = False, last: int | None = None) -> builtins.list[Job]:
        """The past reductions, the latest last: all or the `suspended` ones, or the `last` few."""
        return self._ask(self._session.jobs, {}, suspended, last)

    def info(self) -> Report:
        """The store's sizes and counts."""
        report: Report = self._ask_one(self._session.info, {})
        return report

    def prune(
        self,
        *,
        forget: str | Iterable[str] = (),
        drop_suspended: bool = False,
        drop_census: bool = False,
        keep_verdicts: bool = False,
        dry_run: bool = False,
    ) -> Report:
        """Gives space back: keeps the jobs and their results, and forgets the steps."""
        jobs = [forget] if isinstance(forget, str) else [*forget]
        switches = (drop_suspended, drop_census, keep_verdicts, dry_run)
        report: Report = self._ask_one(self._session.prune, {}, jobs, switches)
        return report

    @overload
    def census(self, size: int, **options: Unpack[CensusOptions]) -> Census: ...
    @overload
    def census(
        self, size: Iterable[int], **options: Unpack[CensusOptions]
    ) -> builtins.list[Census]: ...
    def census(self, size: int | Iterable[int], **options: Any) -> Census | builtins.list[Census]:
        """Reduces every term of one size, or of each of several, and counts what becomes of them.

        The terms are made of the letters of `basis`, or with `lambda_` are the closed lambda terms
        of `size` bits. Each gets `max_steps`, 1,000 by default. `list` may hold `"cyclic"`,
        `"divergent"` and `"undecided"`, to get those terms. `shard=(i, n)` takes a part, and `jobs`
        uses several cores.
        """
        basis, is_lambda = options.pop("basis", None), options.pop("lambda_", False)
        if is_lambda and (basis or options.get("weak")):
            raise UsageError("lambda_ cannot be used with basis or weak")
        listed = options.pop("list", ())
        listed = [listed] if isinstance(listed, str) else [*listed]
        listed += ["undecided"] * options.pop("undecided", False)
        sweep = {
            "basis": None if is_lambda else "SK" if basis is None else basis,
            "sizes": [*size] if isinstance(size, Iterable) else [size],
            "list": listed,
            "shard": options.pop("shard", None) or (1, 1),
            "jobs": options.pop("jobs", 1),
            "resume_at": options.pop("resume_at", 0),
        }
        censuses, raised = self._attempt(self._session.census, options, sweep)
        reading: Options = {"from_": "debruijn", "beta": True} if is_lambda else {}
        for census in censuses:
            fields: dict[str, Any] = census.__dict__
            fields["champion"] = fields["champion"] and printed_as(fields["champion"], **reading)
            for name in [name for name in fields if name == "undecided" or name.endswith("_terms")]:
                fields[name] = [printed_as(text, **reading) for text in fields[name]]
        found: Census | builtins.list[Census] = (
            censuses if isinstance(size, Iterable) else censuses[0]
        )
        if raised:
            raise_with(found, raised)
        return found

    @overload
    def export(self, output: None = None, **options: Unpack[ExportOptions]) -> bytes: ...
    @overload
    def export(self, output: File | IO[bytes], **options: Unpack[ExportOptions]) -> Report: ...
    def export(self, output: File | IO[bytes] | None = None, **options: Any) -> bytes | Report:
        """Gives a pack as bytes, or writes it to a path or a binary file and reports on it.

        It has the whole store, or one `term`, or only the `results` of jobs, or all `verdicts`.
        """
        term = options.pop("term", None)
        chosen = (
            term and native(term),
            options.pop("results", False),
            options.pop("verdicts", False),
        )
        with ExitStack() as files:
            if isinstance(output, str | os.PathLike):
                name, file = (
                    os.fspath(output),
                    files.enter_context(replacing_pack(Path(output), self.path)),
                )
            else:
                name, file = "<file>", BytesIO() if output is None else output
            report: Report = self._ask_one(self._session.export, options, name, file, *chosen)
        return file.getvalue() if output is None and isinstance(file, BytesIO) else report

    def import_(
        self, *packs: Data | str, verify: bool = False, **options: Unpack[Options]
    ) -> Report:
        """Merges packs into the store, all or none. Each is bytes, a path or a binary file.

        Their facts are trusted, unless `verify` derives them again.
        """
        sources = [
            Path(it).expanduser() if isinstance(it, str | os.PathLike) else bytes_of(it)
            for it in packs
        ]
        report: Report = self._ask_one(self._session.import_, options, sources, verify)
        return report

    def run(
        self,
        program: Source,
        /,
        input: Data = b"",
        output: File | IO[bytes] | None = None,
        *,
        io: Literal["bytes", "bits", "lazyk"] | None = None,
        **options: Unpack[Options],
    ) -> Run:
        """Runs a program that reads and writes. If it is stopped, it is saved, and can be resumed.

        Input that is bytes or a `Path` is taken whole, and is saved with it. A binary file is read
        as far as it is needed. Output goes to a path or a binary file, or else into the `Run`.
        """
        source = contents(input)
        first, rest = (source, BytesIO()) if isinstance(source, bytes) else (b"", source)
        ran: Run = self._stream(
            self._session.run, options, (native(program), io, first), rest, output, "wb"
        )
        return ran

    def _stream(
        self,
        request: Request,
        options: Mapping[str, Any],
        arguments: tuple[object, ...],
        input: IO[bytes],
        output: File | IO[bytes] | None,
        mode: str,
    ) -> Any:
        kept = BytesIO()
        with ExitStack() as files:
            if isinstance(output, str | os.PathLike):
                output = files.enter_context(Path(output).expanduser().open(mode))
            streams = (input, kept if output is None else output)
            try:
                [answer], raised = self._attempt(request, options, *arguments, streams)
            except BaseException as failure:
                if kept.tell():
                    # The program will not write these bytes again.
                    raise_with(Run({"status": "error", "output": kept.getvalue()}), failure)
                raise
        if isinstance(answer, Run) and output is None:
            answer.output = kept.getvalue()
        return checked(answer, raised)

    def graph(self, term: Source, /, *, max_nodes: int = 80, **options: Unpack[Options]) -> Graph:
        """A term's parts and what they reduce to. A new term is reduced first."""
        graph: Graph = self._ask_one(self._session.graph, options, native(term), max_nodes)
        return graph


_OPEN: weakref.WeakSet[Store] = weakref.WeakSet()


def _unlock_in_child() -> None:
    # The thread that holds a lock is gone. If it was in a request, the native module says so.
    for store in _OPEN:
        store._lock = threading.RLock()


os.register_at_fork(after_in_child=_unlock_in_child)
