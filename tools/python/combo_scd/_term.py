"""Terms, as values."""

from __future__ import annotations

import operator
import os
from decimal import Decimal
from functools import total_ordering
from typing import Any, Self, TypeAlias, Unpack

from ._call import Call
from ._native import Node, Session, mathematics
from ._options import Options

# The most characters of a term that are shown.
MOST_SHOWN = 400


def whole_number(digits: str) -> int:
    """As `int`, which refuses more than a few thousand digits."""
    return int(digits) if len(digits) < 600 else int(Decimal(digits))


@total_ordering
class Term:
    """A combinator term. It belongs to no store, and never changes.

    `Term(text, **options)` compiles text, as `combo compile` does. Each term is an `Apply`, a
    `Builtin`, a `Name` or an `Integer`, so `match` can take it apart. Calling it applies it:

    >>> S(K, K, "x") == Term("S K K x")
    True
    >>> int(Term(r"\\f x. f (f x)")), format(W(B), "lambda")
    (2, '\\\\x y. x (x y)')

    Terms are equal when their structure is, however they print. They sort by their leaves.
    """

    # An application that was made by calling is a pair until it is needed whole. So building a term
    # from the leaves up takes linear time.
    __slots__ = ("_body",)
    _body: Node | tuple[Term, Term]

    def __new__(cls, source: Source, /, **options: Unpack[Options]) -> Term:
        replies, raised = Session(None).compile(Call(options), native(source))
        if raised:
            raise raised
        return of_node(dict(replies[0][3])["result"])

    @classmethod
    def _holding(cls, body: Node | tuple[Term, Term]) -> Self:
        term = object.__new__(cls)
        term._body = body
        return term

    @property
    def _node(self) -> Node:
        body = self._body
        if isinstance(body, tuple):
            body = self._body = _assemble(self)
        return body

    def __call__(self, *arguments: Term | str | int) -> Term:
        """The term applied to each argument. Text is compiled, and an `int` is an `Integer`."""
        term = self
        for argument in arguments:
            term = Apply(term, argument)
        return term

    @property
    def address(self) -> str:
        """Its name in every store: 64 hex digits."""
        return self._node.address()

    @property
    def leaves(self) -> int:
        """Its leaves, when it is written out in full."""
        return whole_number(self._node.leaves())

    @property
    def nodes(self) -> int:
        """Its distinct subterms, itself included."""
        return self._node.nodes()

    @property
    def depth(self) -> int:
        """The most applications on a path from its top to a leaf."""
        return self._node.depth()

    def subterms(self) -> list[Term]:
        """Each distinct subterm once, after its parts. Loop over them where you would recurse."""
        return [of_node(node) for node in self._node.subterms()]

    def __int__(self) -> int:
        """The value of an integer, or of a Church numeral in normal form."""
        return whole_number(format(self, "number"))

    def __format__(self, notation: str) -> str:
        """The term in one of the notations of `--as`. Any other format is one for its text."""
        if notation.isalpha() and len(notation) > 1:
            return str(Term(self, as_=notation))
        return format(str(self), notation)

    def __str__(self) -> str:
        """What the command prints for it, in the notation of the request that gave it."""
        printed = self._node.printed()
        return self._node.shared_form() if printed is None else printed[0]

    def __repr__(self) -> str:
        return f"<Term {self._node.clipped(MOST_SHOWN)}>"

    def _repr_latex_(self) -> str:
        return f"${mathematics(self._node.clipped(MOST_SHOWN))}$"

    def __eq__(self, other: object) -> bool:
        return self._node.equals(other._node) if isinstance(other, Term) else NotImplemented

    def __hash__(self) -> int:
        return self._node.structure_hash()

    def __lt__(self, other: Term) -> bool:
        if not isinstance(other, Term):
            return NotImplemented
        own, others = self.leaves, other.leaves
        return (
            own < others if own != others else self._node.shared_form() < other._node.shared_form()
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (self._node.shared_form(), self._node.printed())

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self


class Apply(Term):
    """A function and its argument: `case Apply(function, argument)`."""

    __slots__ = ()
    __match_args__ = ("function", "argument")

    def __new__(cls, function: Term | str | int, argument: Term | str | int) -> Self:
        return cls._holding((_operand(function), _operand(argument)))

    def _part(self, side: int) -> Term:
        body = self._body
        return body[side] if isinstance(body, tuple) else of_node(body.parts()[side])

    @property
    def function(self) -> Term:
        """What is applied."""
        return self._part(0)

    @property
    def argument(self) -> Term:
        """What it is applied to."""
        return self._part(1)


class _Named(Term):
    __slots__ = ()
    __match_args__ = ("name",)

    def __new__(cls, name: str) -> Self:
        node = Node.of_builtin(name) if cls is Builtin else Node.of_name(name)
        if node.kind() != cls.__name__:
            raise ValueError(f"{name!r} is a {node.kind()}, not a {cls.__name__}")
        return cls._holding(node)

    @property
    def name(self) -> str:
        """Its spelling, without any quotes."""
        return self._node.name()


class Builtin(_Named):
    """A combinator, a primitive, `true` or `false`: `case Builtin("S")`."""

    __slots__ = ()


class Name(_Named):
    """A free name: `case Name(name)`."""

    __slots__ = ()


class Integer(Term):
    """A built-in integer: `case Integer(value)`."""

    __slots__ = ()
    __match_args__ = ("value",)

    def __new__(cls, value: int) -> Self:
        value = operator.index(value)
        length = value.bit_length() // 8 + 1
        return cls._holding(Node.of_integer(value.to_bytes(length, "little", signed=True)))

    @property
    def value(self) -> int:
        """Its value."""
        return int.from_bytes(self._node.integer(), "little", signed=True)

    def __int__(self) -> int:
        return self.value


#: A term, its text, the bytes of a file, or the path of one.
Source: TypeAlias = Term | str | bytes | os.PathLike[str]

_CLASSES: dict[str, type[Term]] = {it.__name__: it for it in (Apply, Builtin, Name, Integer)}


def of_node(node: Node) -> Term:
    return _CLASSES[node.kind()]._holding(node)


def native(source: Source) -> Node | str | bytes | os.PathLike[str]:
    return source._node if isinstance(source, Term) else source


def printed_as(text: str, **options: Unpack[Options]) -> Term:
    """The term of a text that combo has printed, which `str` gives back."""
    options["no_warnings"] = True
    return of_node(Term(text, **options)._node.with_printed((text, False)))


def _unpickle(shared_form: str, printed: tuple[str, bool] | None) -> Term:
    return of_node(Term(shared_form, no_warnings=True)._node.with_printed(printed))


def _operand(value: Term | str | int) -> Term:
    if isinstance(value, Term):
        return value
    if isinstance(value, str):
        return Term(value)
    if isinstance(value, bool):
        return Builtin(str(value).lower())
    if hasattr(value, "__index__"):
        return Integer(value)
    raise TypeError(f"expected a Term, str or int, not {type(value).__name__}")


def _assemble(root: Term) -> Node:
    """Makes a term of pairs whole, with no recursion, and visits a shared part once."""
    whole: list[tuple[Term, Node]] = []
    paired: list[tuple[Term, tuple[Term, Term]]] = []
    seen: set[int] = set()
    waiting = [root]
    while waiting:
        term = waiting[-1]
        body = term._body
        if id(term) in seen:
            waiting.pop()
        elif not isinstance(body, tuple):
            seen.add(id(term))
            whole.append((term, body))
        elif id(body[0]) in seen and id(body[1]) in seen:
            seen.add(id(term))
            paired.append((term, body))
        else:
            waiting += body
    numbers = {id(term): number for number, (term, _) in enumerate([*whole, *paired])}
    if root is not (paired or whole)[-1][0]:
        # Another thread has made the root whole meanwhile.
        return root._node
    pairs = [(numbers[id(function)], numbers[id(argument)]) for _, (function, argument) in paired]
    return Node.assemble([node for _, node in whole], pairs)


I, K, D, T, W, U, B, C, S, F = map(Builtin, "IKDTWUBCSF")  # noqa: E741
