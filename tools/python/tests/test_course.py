import doctest
import json
from pathlib import Path
from xml.etree import ElementTree

import networkx
import pandas
import pytest
from conftest import PROJECT, Command

import combo_scd
from combo_scd import Store, diagram, grade, reductions, steps, type_of

GROWING = r"(\x. x x x) (\x. x x x)"


def test_steps_are_those_of_the_command(combo: Command) -> None:
    text = r"(\f x. f (f x)) (\y. g y) a"
    wanted = json.loads(combo("steps", "--json", "--strategy=applicative", text).stdout)
    taken = steps(text, strategy="applicative")
    assert list(taken) == wanted["terms"]
    assert (taken.finish().status, taken.finish().steps) == ("normal", wanted["steps"])
    assert [step.size for step in steps(text, strategy="applicative")] == wanted["sizes"]
    assert list(next(steps(text, strategy="applicative")).redex) == wanted["redexes"][0]
    assert steps(text, strategy="applicative").finish() == wanted


def test_steps_are_taken_as_they_are_asked_for() -> None:
    taken = steps(GROWING, max_steps=10**15)
    assert [next(taken).steps for _ in range(3)] == [0, 1, 2]
    shown = taken._repr_latex_()
    assert (shown.count(r"\to_{\beta}"), shown.count(r"\ldots") > 0) == (23, True)
    assert shown.count("{") == shown.count("}")
    assert next(taken).steps == 3


def test_a_limit_that_the_user_did_not_set_is_warned_of() -> None:
    with pytest.warns(combo_scd.ComboWarning, match=r"step limit \(max_steps\) after 1,000"):
        assert len(list(steps(GROWING))) == 1001


def test_a_stores_definitions_can_be_used() -> None:
    store = Store(pure=True, prelude=True)
    store.define(r"double n = add n n")
    assert steps("double 1", store=store).finish().status == "normal"
    assert str(type_of("pair", store=store)) == "a -> b -> (a -> b -> c) -> c"
    assert not type_of(r"\x. x x")


def test_the_graph_of_all_reductions_goes_into_networkx(tmp_path: Path) -> None:
    diamond = reductions("f (I a) (I b)")
    graph = networkx.DiGraph(diamond)
    assert len(list(networkx.all_simple_paths(graph, "f (I a) (I b)", "f a b"))) == 2
    assert (diamond.nodes[diamond.normal[0]], diamond.path) == ("f a b", [0, 1, 3])
    assert list(networkx.DiGraph(reductions("a"))) == ["a"]
    diamond.save(tmp_path / "diamond.dot")
    assert (tmp_path / "diamond.dot").read_text().startswith("digraph")


def test_grading_gives_a_row_for_each_block(tmp_path: Path) -> None:
    (tmp_path / "ann.lc").write_text(r"let id = \x -> x")
    tests = "eval same :\n  id a =~> a"
    frame = pandas.DataFrame(grade(tmp_path / "ann.lc", r"let id = \x y -> x", tests=tests))
    assert list(frame.status) == ["valid", "invalid"]
    assert (frame.file[0], frame.line[1]) == (str(tmp_path / "ann.lc"), 2)
    unreadable, valid = grade(tmp_path / "bob.lc", tmp_path / "ann.lc", tests=tests)
    assert (unreadable.status, valid.status) == ("error", "valid")


def test_a_diagram_is_the_commands_and_is_clipped_only_to_be_shown(combo: Command) -> None:
    small = diagram(r"\f x. f (f x)")
    assert str(small) == combo("diagram", r"\f x. f (f x)").stdout
    assert "clipped" not in small._repr_svg_()
    large = diagram("pow 2 10", pure=True, prelude=True, result=True)
    shown = ElementTree.fromstring(large._repr_svg_())
    assert int(shown.attrib["width"]) < 800
    assert "1,025 variables" in "".join(shown.itertext())
    assert len(large.svg) > 5 * len(large._repr_svg_())
    with pytest.raises(combo_scd.TermError, match="no normal form"):
        diagram("D D", result=True)


def test_names_stay_text_in_mathematics_and_pictures() -> None:
    name = combo_scd.Name(r"$\href{x}<script>_%")
    latex = name._repr_latex_()
    assert (latex.replace(r"\$", "").count("$"), r"\href" in latex) == (2, False)
    assert "<script" not in diagram(name)._repr_svg_()


def test_the_examples_in_the_docstrings_and_the_manual_hold(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data").symlink_to(PROJECT / "data")
    modules = (combo_scd, combo_scd._term, combo_scd._store, combo_scd._course)
    results = [doctest.testmod(module) for module in modules]
    page = (PROJECT / "docs/python.md").read_text().replace("```", "\n")
    examples = doctest.DocTestParser().get_doctest(page, {}, "python.md", None, 0)
    results.append(doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples))
    assert all(result.attempted and not result.failed for result in results)
