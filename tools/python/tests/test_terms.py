import copy
import pickle
from functools import reduce

import pytest

import combo_scd
from combo_scd import Apply, B, Builtin, Integer, K, Name, S, Store, Term, W

DEEP = 200_000


def test_terms_are_values() -> None:
    built, read = S(K, K, "x"), Term("S K K x")
    assert built == read
    assert {built: 1}[read] == 1
    assert built.address == read.address
    assert (built.leaves, built.nodes, built.depth) == (4, 6, 3)
    assert built != S(K, K, "y")
    assert built != "S K K x"
    assert sorted([built, S(S), K(S), S]) == [S, K(S), S(S), built]
    assert copy.deepcopy(built) == built


def test_a_part_equals_and_hashes_as_the_same_term_alone() -> None:
    parts = Term("f (K 7) (g (K 7))").subterms()
    assert [str(part) for part in parts[:4]] == ["f", "K", "7", "K 7"]
    assert set(parts) == {Term(str(part)) for part in parts}
    assert len(set(parts)) == len(parts)


def test_calling_applies_to_terms_text_and_numbers() -> None:
    assert K("f x", -3, True) == Term("K (f x) (-3) true")
    with pytest.raises(TypeError, match="not float"):
        K(1.5)  # type: ignore[arg-type]


@pytest.mark.parametrize("term", [Term('S "a b" 12'), S(Name("a b"), 12)])
def test_match_takes_a_term_apart(term: Term) -> None:
    match term:
        case Apply(Apply(Builtin("S"), Name(name)), Integer(value)):
            assert (name, value) == ("a b", 12)
        case _:
            pytest.fail("it did not match")


def test_a_leaf_is_of_the_class_that_was_asked_for() -> None:
    with pytest.raises(ValueError, match="'K' is a Builtin"):
        Name("K")
    with pytest.raises(ValueError, match="no builtin"):
        Builtin("x")
    with pytest.raises(ValueError, match="cannot hold"):
        Name('a"b')


def test_int_reads_numerals_and_integers() -> None:
    assert int(S(B, W(B))) == 3
    assert int(Store().reduce("mul 6 7", pure=True, prelude=True).result) == 42
    for value in (0, -1, 127, 128, -128, -129, 7**9000):
        assert int(Integer(value)) == value
    with pytest.raises(ValueError, match="neither an integer nor a Church numeral"):
        int(S)


def test_format_takes_a_notation() -> None:
    assert f"{W(B):lambda} | {W(B):debruijn} | {K:>3}" == r"\x y. x (x y) | λ λ 2 (2 1) |   K"


def test_a_pickle_keeps_the_term_and_its_text() -> None:
    result = Store().reduce("add two three", prelude=True, as_="number").result
    odd = Name("_0")(Name("let"), Name("K K"), -(7**9000), Name(""), Builtin("+"))
    for term in (result, odd(odd, odd), K):
        again = pickle.loads(pickle.dumps(term))
        assert (again, type(again), str(again)) == (term, type(term), str(term))
    assert str(result) == "5"


def test_a_shared_term_is_never_written_out() -> None:
    term = reduce(lambda term, _: term(term), range(20_000), Name("x"))
    assert (term.nodes, term.leaves) == (20_001, 2**20_000)
    assert pickle.loads(pickle.dumps(term)) == term
    assert len(repr(term)) < 500


def test_a_deep_term_overflows_no_stack() -> None:
    f = Name("f")
    built = reduce(lambda term, _: f(term), range(DEEP), Name("x"))
    dropped = reduce(lambda term, _: term(f), range(DEEP), f)
    del dropped
    result = Store().reduce("f (" * DEEP + "I x" + ")" * DEEP).result
    assert result == built == pickle.loads(pickle.dumps(built))
    assert result.depth == DEEP
    seen = set()
    while isinstance(result, Apply):
        seen.add(result)
        result = result.argument
    assert len(seen) == DEEP
    assert len(built._repr_latex_()) < 5000
    assert "clipped" in combo_scd.diagram(built)._repr_svg_()
