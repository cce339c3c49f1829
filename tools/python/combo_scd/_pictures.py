"""Diagrams and graphs."""

import re
import shutil
import subprocess
from collections.abc import Hashable
from pathlib import Path
from typing import Any

from . import _native
from ._errors import Error, UsageError
from ._options import File

# The most of a diagram that a notebook shows, and the most pixels that it takes there.
MOST_VARIABLES, MOST_ROWS = 120, 80
MOST_WIDTH, MOST_HEIGHT = 760, 560
# Graphviz is given up on after this long, if a notebook only wants to show a graph.
SECONDS_TO_DRAW = 20


class Drawing:
    """A picture. `dot` is its text in Graphviz's DOT language."""

    dot: str

    def _draw(self, kind: str, seconds: float | None = None) -> bytes:
        if kind in ("dot", "gv"):
            return self.dot.encode()
        if not shutil.which("dot"):
            raise Error(
                "cannot find Graphviz's `dot`, which draws the picture; or save a .dot file"
            )
        command = ["dot", f"-T{kind}", *(["-Gdpi=144"] if kind == "png" else [])]
        ran = subprocess.run(command, input=self.dot.encode(), capture_output=True, timeout=seconds)
        if ran.returncode != 0:
            raise Error(f"Graphviz's `dot` has failed: {ran.stderr.decode(errors='replace')}")
        return ran.stdout

    def save(self, file: File) -> None:
        """Writes a .dot or .svg file, or a .png or .pdf. Graphviz draws all but a diagram's SVG."""
        path = Path(file).expanduser()
        kind = path.suffix[1:].lower()
        if kind not in ("dot", "gv", "svg", "png", "pdf"):
            raise UsageError("the name must end in .dot, .gv, .svg, .png or .pdf")
        path.write_bytes(self._draw(kind))

    def _repr_svg_(self) -> str | None:
        try:
            return self._draw("svg", SECONDS_TO_DRAW).decode()
        except (Error, subprocess.TimeoutExpired):
            return None

    def __repr__(self) -> str:
        return "<Drawing, which a notebook shows if Graphviz is installed>"


class Graph(Drawing, dict[Hashable, dict[Hashable, dict[str, Any]]]):
    """Maps each node to its successors, so `networkx.DiGraph(graph)` takes it.

    `edges` are pairs of indices into `nodes`. The graph of all reductions also has the indices of
    its `normal` forms, of the strategy's `path`, and of the nodes where it is `cut`. In a store's
    graph, each edge has `kinds`: some of `function`, `argument`, `link` and `normal_form`.
    """

    nodes: list[Any]
    edges: list[tuple[int, int]]
    normal: list[int]
    path: list[int]
    cut: list[int]

    def __init__(self, fields: dict[str, Any]) -> None:
        kinds = fields.pop("kinds", None)
        vars(self).update(fields, edges=[tuple(edge) for edge in fields["edges"]])
        super().__init__((node, {}) for node in self.nodes)
        for index, (source, target) in enumerate(self.edges):
            attributes = self[self.nodes[source]].setdefault(self.nodes[target], {})
            if kinds:
                attributes.setdefault("kinds", []).append(kinds[index])

    def __repr__(self) -> str:
        return f"<Graph of {len(self.nodes)} nodes and {len(self.edges)} edges>"


class Diagram(Drawing):
    """Tromp's diagram of a lambda term. `str` gives it as text."""

    def __init__(self, diagram: _native.Diagram) -> None:
        self._diagram = diagram

    @property
    def dot(self) -> str:  # type: ignore[override]
        """The picture in Graphviz's DOT language."""
        return self._diagram.dot()

    @property
    def svg(self) -> str:
        """The whole picture, as SVG."""
        return self._diagram.svg()

    def _draw(self, kind: str, seconds: float | None = None) -> bytes:
        return self.svg.encode() if kind == "svg" else super()._draw(kind, seconds)

    def _shown(self, variables: int) -> tuple[_native.Diagram, str]:
        part = self._diagram.clipped(variables, MOST_ROWS)
        whole = self._diagram.size()
        note = f"clipped: the whole has {whole[0]:,} variables and {whole[1]:,} rows"
        return part, "" if part.size() == whole else note

    def _repr_svg_(self) -> str:
        part, note = self._shown(MOST_VARIABLES)
        svg = part.svg()
        size = re.findall(r' width="(\d+)" height="(\d+)"', svg)[0]
        scale = min(0.5, MOST_WIDTH / int(size[0]), MOST_HEIGHT / int(size[1]))
        width, height = (round(scale * int(length)) for length in size)
        old, new = (f' width="{x}" height="{y}"' for x, y in (size, (width, height)))
        svg = svg.replace(old, new, 1)
        if not note:
            return svg
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{max(width, 420)}" '
            f'height="{height + 24}">{svg}'
            f'<text x="4" y="{height + 16}" font-family="sans-serif" font-size="13" '
            f'fill="#888888">{note}</text></svg>'
        )

    def __str__(self) -> str:
        return self._diagram.text()

    def __repr__(self) -> str:
        part, note = self._shown(20)
        return (part.text() + note).rstrip()
