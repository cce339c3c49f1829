import io
import json
import pickle
import re
import subprocess
import warnings
from datetime import timedelta
from pathlib import Path
from typing import Any

import networkx
import pandas
import pytest
from conftest import COMMAND, ENDLESS, PROJECT, Command

import combo_scd
from combo_scd import I, K, S, Store, Term

SHOUT = PROJECT / "data/examples/shout.combo"
FIBONACCI = PROJECT / "data/examples/fibonacci.combo"


@pytest.mark.parametrize(
    ("text", "options", "flags"),
    [
        ("S K K y", {"trace": True}, "--trace"),
        ("x = f a b, g x x", {}, ""),
        (r"\x. f x", {"beta": True}, "--beta"),
        ("S K K", {"weak": True}, "--weak"),
        ("K (I a)", {"head": True}, "--head"),
        ("add 2 3", {"pure": True, "prelude": True}, "--pure --prelude"),
        ("fact three", {"prelude": True, "as_": "number"}, "--prelude --as number"),
        ("W B", {"basis": "SK"}, "--basis SK"),
        ("Y f", {"prelude": True, "rational": True}, "--prelude --rational"),
        ("D D", {}, ""),
        ("S S S (S S) S S", {"weak": True, "prove": True}, "--weak --prove"),
        (
            r"\a b. b",
            {"apply": ["x", "y"], "remember": "results"},
            "--apply x --apply y --remember results",
        ),
        ("``kis", {"from_": "lazyk"}, "--from lazyk"),
        (ENDLESS, {"max_steps": 50}, "--max-steps 50"),
    ],
)
def test_an_answer_has_the_commands_json(
    combo: Command, text: str, options: dict[str, Any], flags: str
) -> None:
    wanted = json.loads(combo("reduce", "--json", text, *flags.split()).stdout)
    answer = Store().reduce(text, **options)
    fields = json.loads(json.dumps(dict(answer), default=str))
    assert list(fields) == [name for name in wanted if name != "grown_bytes"]
    for name in wanted.keys() - {"resume", "result_leaves"}:
        assert fields[name] == wanted[name]
    assert str(answer.result_leaves) == wanted.get("result_leaves", "None")
    assert isinstance(answer.result, Term) == ("result" in wanted)
    assert wanted.keys() <= {*dir(combo_scd.Answer), *combo_scd.Answer.__base__.__annotations__}


def test_every_option_of_the_command_is_a_keyword() -> None:
    # The first are for a command alone, and the rest are the arguments of one request.
    others = "help json store memory file lines output full sizes graph"
    others += " all result status containing limit alpha max_nodes io tests redex"
    census = "lambda size shard jobs resume_at undecided list"
    typed = {name.rstrip("_") for name in combo_scd.Options.__annotations__}
    for command in ("reduce", "query", "equal", "list", "steps", "run", "grade", "census"):
        usage = subprocess.check_output([COMMAND, command, "--help"], text=True)
        flags = {
            flag.replace("-", "_") for flag in re.findall(r"(?m)^ +(?:-\w, )?--([\w-]+)", usage)
        }
        assert len(flags) > 5
        assert flags - {*others.split(), *census.split()} <= typed
    for name in typed - {"prelude", "load", "apply", "allow", "progress", "no_wait"}:
        assert Store().reduce("I a", **{name: ""}).status == "normal"


def test_an_answer_is_a_record(store: Store) -> None:
    answer = store.reduce(S(K, K, "y"))
    assert (answer.status, answer.result, answer.steps) == ("normal", Term("y"), 2)
    assert (answer.stop, "stop" in answer, str(answer)) == (None, False, "y")
    assert pickle.loads(pickle.dumps(answer)) == answer
    assert repr(answer).startswith("Answer(status='normal', result=<Term y>, steps=2")
    assert not hasattr(answer, "resutl")
    assert store.reduce("S K K y").steps == 0


def test_a_stopped_run_goes_on_as_its_answer_says(store: Store) -> None:
    stopped = store.reduce(FIBONACCI, max_steps=100, weak=True, name="fib")
    assert (stopped.status, stopped.stop, stopped.result) == ("suspended", "steps", None)
    assert store.query("fib", weak=True).status == "suspended"
    assert store.query(FIBONACCI, weak=True, current=True).current.nodes > 1
    [job] = store.jobs(suspended=True)
    assert (job.name, job.mode, job.steps) == ("fib", "weak", 100)
    for way in (job, stopped, "fib", None):
        assert store.resume(way, max_steps=10).steps == 10
    assert int(eval(stopped.resume).result) == 354224848179261915075
    assert store.query("@" + stopped.address, weak=True).term == Term(FIBONACCI)
    assert store.query("never seen").status == "unknown"


def test_options_and_definitions_last_only_where_they_are_meant_to(tmp_path: Path) -> None:
    (tmp_path / "file.combo").write_text(r"swap = \x y. y x")
    store = Store(prelude=True, as_="number", timeout=timedelta(minutes=1), max_growth="1GiB")
    assert str(store.reduce("succ one", max_steps=1e6).result) == "2"
    assert str(store.reduce("succ one", as_=None).result) == "W B"
    store.define("square n = mul n n")
    assert str(store.reduce("square three")) == "9"
    plain = Store()
    assert str(plain.reduce("swap a f", load=tmp_path / "file.combo")) == "f a"
    assert str(plain.reduce("swap a f", no_warnings=True)) == "swap a f"
    plain.define(tmp_path / "file.combo")
    assert str(plain.reduce("swap a f")) == "f a"


def test_a_term_means_the_same_in_any_scope() -> None:
    store = Store(pure=True, prelude=True)
    assert store.reduce(K(combo_scd.Name("add")), apply="1").result == combo_scd.Name("add")
    assert store.run(S(K, K), b"same").output == b"same"


def test_bad_input_has_its_place(store: Store) -> None:
    with pytest.raises(combo_scd.InputError) as caught:
        store.reduce("f a\n  (λx. x))")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.line, error.column) == (2, 10)
    assert error.message in str(error)
    assert isinstance(error, ValueError)
    assert store.reduce("I a").status == "normal"


@pytest.mark.parametrize(
    ("term", "options", "kind", "cause"),
    [
        ("a", {"max_step": 1}, TypeError, "there is no option `max_step`"),
        ("a", {"max_steps": -1}, ValueError, "bad value `-1` for max_steps"),
        ("a", {"weak": True, "beta": True}, combo_scd.UsageError, "weak cannot be used with beta"),
        ("a", {"as_": "roman"}, combo_scd.UsageError, "expected one of combinators, lambda"),
        ("I two", {"as_": "number"}, combo_scd.TermError, "which prelude=True defines"),
        (Path("nowhere.combo"), {}, combo_scd.Error, "cannot read nowhere.combo"),
        (None, {}, TypeError, "not NoneType"),
    ],
)
def test_a_refusal_names_its_cause(
    term: Any, options: dict[str, Any], kind: type[Exception], cause: str
) -> None:
    with pytest.raises(kind, match=re.escape(cause)):
        Store().reduce(term, no_warnings=True, **options)


def test_a_store_must_be_one_and_be_open(tmp_path: Path) -> None:
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(combo_scd.Error, match="not a"):
        Store(tmp_path)
    with Store() as store, pytest.raises(TypeError, match="cannot be pickled"):
        pickle.dumps(store)
    with pytest.raises(combo_scd.UsageError, match="closed"):
        store.reduce("a")


def test_warnings_point_at_the_caller_and_come_before_the_work(store: Store) -> None:
    with pytest.warns(combo_scd.InputWarning) as caught:
        answer = store.reduce("a (SKK b)")
    warning = caught[0].message
    assert (warning.kind, warning.line, warning.column) == ("joined-letters", 1, 4)
    assert (caught[0].filename, answer.warnings[0]["kind"]) == (__file__, warning.kind)
    with warnings.catch_warnings(action="error"):
        store.reduce("a (SKK b)", allow="joined-letters")
        with pytest.raises(combo_scd.InputWarning):
            store.reduce("c (SKK b)")
    assert len(store.jobs()) == 1
    assert store.reduce("I a").warnings is None


def test_a_comparison_is_true_or_false_only_if_it_is_decided(store: Store) -> None:
    assert store.equal("S K K", I)
    assert not store.equal("S K K", I, weak=True)
    assert store.equal(r"\x. x", r"\y. y", alpha=True)
    undecided = store.equal(ENDLESS, "a", max_steps=10)
    assert (undecided.equal, undecided.result) == (None, "undecided")
    with pytest.raises(combo_scd.Error, match="undecided"):
        bool(undecided)


def test_lists_go_into_pandas(store: Store) -> None:
    answers = store.reduce_all(["K a b", "(", "D D", S(K, K, "a")])
    frame = pandas.DataFrame(answers)
    assert list(frame.status) == ["normal", "error", "cyclic", "normal"]
    assert list(frame[frame.result == Term("a")].steps) == [1, 2]
    assert list(pandas.DataFrame(store.jobs()).status) == ["normal", "cyclic", "normal"]
    assert list(pandas.DataFrame(store.list(result="a")).term) == [K("a", "b"), S(K, K, "a")]
    assert [str(entry) for entry in store.list(status="cyclic")] == ["D D  -- cyclic"]


def test_a_census_has_the_commands_counts_and_gives_terms(store: Store, combo: Command) -> None:
    censuses = store.census(range(6, 8), weak=True, undecided=True)
    assert list(pandas.DataFrame(censuses).terms) == [2688, 16896]
    assert (censuses[1].largest, len(censuses[1].undecided)) == (41, 2)
    assert store.query(censuses[1].champion, weak=True).result_leaves == 41
    assert store.query(censuses[1].undecided[0], weak=True).status == "suspended"

    census = store.census(18, lambda_=True, list="cyclic", jobs=2)
    wanted = json.loads(combo("census", "--lambda", "--size=18", "--list=cyclic", "--json").stdout)
    assert census.cyclic_terms == [Term(r"(\x. x x) (\x. x x)", beta=True)]
    for name in ("terms", "normal", "cyclic", "largest", "champion"):
        assert str(census[name]) == str(wanted[name])

    [stopped] = store.census([11, 12], timeout=0.01)
    assert not stopped.complete
    assert f"resume_at={stopped.terms}" in stopped.remark
    with pytest.raises(combo_scd.UsageError, match="no such shard"):
        store.census(3, shard=(3, 2))
    with pytest.raises(combo_scd.UsageError, match="list"):
        store.census(3, list="normal")


def test_proofs_and_the_choice_of_engine_come_through(
    store: Store, monkeypatch: pytest.MonkeyPatch
) -> None:
    census = store.census(7, weak=True, prove=True, list="divergent")
    assert (census.divergent, census.suspended) == (2, 0)
    answer = store.query(census.divergent_terms[0], weak=True)
    assert (answer.status, answer.result, [*answer.proof]) == ("divergent", None, ["kind", "text"])
    assert [entry.status for entry in store.list(status="divergent", weak=True)] == [
        "divergent"
    ] * 2
    assert "prove=True" in store.reduce(ENDLESS, max_steps=100_000).remark

    stopped = store.reduce(ENDLESS, max_steps=9, prove=True, remember="auto", max_growth="3GiB")
    assert stopped.resume.endswith('remember="auto", prove=True, max_growth=3221225472)')

    assert store.reduce(FIBONACCI, remember="auto").engine == "all"
    monkeypatch.setenv("COMBO_REMEMBER", "results")
    assert store.reduce("K new b").engine == "results"


def test_packs_travel_as_bytes_paths_and_files(store: Store, tmp_path: Path) -> None:
    store.reduce("S K K a")
    store.reduce("K b c")
    path, file = tmp_path / "a.pack", io.BytesIO()
    assert store.export(path).jobs == store.export(file, results=True).jobs == 2
    file.seek(0)
    for pack in (store.export(term="S K K a"), path, str(path), file):
        other = Store()
        assert other.import_(pack, verify=True).verified
        assert other.query("S K K a").result == Term("a")
    with pytest.raises(combo_scd.Error, match="<bytes>"):
        store.import_(path.read_bytes()[:-9])


def test_a_failed_export_leaves_the_file_as_it_was(folder: Path, tmp_path: Path) -> None:
    store, pack, notes = Store(folder), tmp_path / "a.pack", tmp_path / "notes.txt"
    store.reduce("I a")
    store.export(pack)
    before = pack.read_bytes()
    notes.write_text("mine")
    for path, term, cause in [
        (pack, "(", "expected a term"),
        (notes, "a", "not a pack"),
        (folder / "b", "a", "inside"),
    ]:
        with pytest.raises(combo_scd.Error, match=cause):
            store.export(path, term=term)
    assert (pack.read_bytes(), notes.read_text()) == (before, "mine")
    assert {path.name for path in tmp_path.iterdir()} == {"a.pack", "notes.txt", "store"}


def test_pruning_forgets_a_job(store: Store) -> None:
    store.reduce(ENDLESS, max_steps=5000, name="long")
    before = store.info().nodes
    store.prune(forget="long")
    assert store.info().nodes < before / 10
    assert store.jobs() == []


def test_a_program_takes_bytes_paths_and_files(store: Store, tmp_path: Path) -> None:
    ran = store.run(SHOUT, b"Hello!", prelude=True)
    assert (ran.status, ran.output, ran.exit_code) == ("finished", b"HELLO!", 0)
    (tmp_path / "in").write_bytes(b"abc")
    store.run(SHOUT, tmp_path / "in", tmp_path / "out", prelude=True)
    assert (tmp_path / "out").read_bytes() == b"ABC"
    output = io.BytesIO()
    assert store.run(I, io.BytesIO(b"\0\xff"), output).output is None
    assert output.getvalue() == b"\0\xff"
    assert store.run(b"\x20 follows", b" it", from_="blc8").output == b" follows it"
    with pytest.raises(combo_scd.Error, match='io="bits"'):
        store.run("K a")


def test_a_stopped_program_goes_on_with_its_input(store: Store) -> None:
    text = b"the quick brown fox " * 50
    runs = [store.run(SHOUT, text, prelude=True, max_steps=20_000)]
    while runs[-1].status == "suspended":
        runs.append(store.resume(runs[-1], max_steps=20_000))
    assert len(runs) > 2
    assert b"".join(ran.output for ran in runs) == text.upper()


def test_a_program_whose_file_fails_is_saved(store: Store) -> None:
    class Full(io.BytesIO):
        def write(self, data: Any) -> int:
            raise OSError("no space")

    with pytest.raises(OSError, match="no space") as caught:
        store.run(I, b"kept", Full())
    assert "store.resume(" in caught.value.__notes__[0]
    assert store.resume().output == b"kept"


def test_a_stores_graph_goes_into_networkx(store: Store) -> None:
    graph = networkx.DiGraph(store.graph("S K K a"))
    assert graph.edges[Term("S K K a"), Term("S K K")]["kinds"] == ["function"]
    assert "normal_form" in graph.edges[Term("S K K a"), Term("a")]["kinds"]
    assert len(store.graph(ENDLESS, max_nodes=9)) == 9
