"""From nabla's forest to the edges that NLTK's chart would have for the same parses.

An edge is a production with its variables filled in, over a span. NLTK's own unification makes each, so a label is the
very structure that NLTK's parsers give. NLTK cuts cycles between edges, so a cyclic forest comes this way too.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby, product
from typing import Any

from nltk.featstruct import TYPE, FeatDict, unify
from nltk.grammar import Nonterminal
from nltk.parse.featurechart import FeatureTreeEdge

from .. import _native
from ._notation import TOP
from ._packed import LEAF, Packed, Way


def edge_forest(nodes: "list[_native._PackedNode]", productions: list[Any], tokens: list[Any]) -> Packed:
    chart = _Chart(productions)
    edges_of: list[dict[int, None]] = [{} for _ in nodes]
    phrases = []
    for place, (kind, label, span, _) in enumerate(nodes):
        if span and kind == "word":
            edges_of[place][chart.leaf(span, tokens[span[0]])] = None
        elif span and label is not None:
            phrases.append((span[1] - span[0], -place, span, list(_bodies(nodes, place))))
    # Only phrases of one length can rest on each other in a circle.
    for _, group in groupby(sorted(phrases), key=lambda phrase: phrase[0]):
        alike, is_growing = list(group), True
        while is_growing:
            is_growing = False
            for _, place, span, bodies in alike:
                found = edges_of[-place]
                known = len(found)
                for line, body in bodies:
                    for children in product(*(edges_of[child] for child in body)):
                        if (edge := chart.derive(span, line, children)) is not None:
                            found[edge] = None
                is_growing |= len(found) > known
    tops = [edge for node, edges in zip(nodes, edges_of, strict=True) if node[1] == TOP for edge in edges]
    return chart.packed(tops)


def _bodies(nodes: "list[_native._PackedNode]", place: int) -> Iterator[tuple[int, list[int]]]:
    """The line and the children of each body of a node, with its shared stretches in place and no conditions."""
    pending: list[tuple[int, list[int], list[int]]] = [(line or 0, body, []) for line, body in nodes[place][3][::-1]]
    while pending:
        line, rest, later = pending.pop()
        if not rest:
            yield line, later
            continue
        kind, label, _, bodies = nodes[rest[-1]]
        if label is None:
            pending += [(own or line, rest[:-1] + body, later) for own, body in bodies[::-1]]
        else:
            pending.append((line, rest[:-1], later if kind == "condition" else [rest[-1], *later]))


class _Chart:
    """Edges, labels and filled productions all go by numbers, since NLTK's structures are slow to compare."""

    def __init__(self, productions: list[Any]) -> None:
        self._productions = productions
        self._numbers: dict[Any, int] = {}
        self._results: dict[tuple[int, ...], tuple[Any, int, int] | None] = {}
        self._edges: dict[tuple[tuple[int, int], int], int] = {}
        self._labels: list[Any] = []
        self._label_numbers: list[int] = []
        self._ways: list[dict[Way, None] | None] = []

    def leaf(self, span: tuple[int, int], token: Any) -> int:
        return self._edge(span, token, -1, -1, None)

    def derive(self, span: tuple[int, int], line: int, children: tuple[int, ...]) -> int | None:
        """The edge that the production on a line makes of some children, if it takes them."""
        key = (line, *[self._label_numbers[child] for child in children])
        if key not in self._results:
            filled = _filled(self._productions[line], [self._labels[child] for child in children])
            self._results[key] = filled and (filled[0], self._number(filled[0]), self._number(filled))
        if (result := self._results[key]) is None:
            return None
        edge = self._edge(span, *result, {})
        if (ways := self._ways[edge]) is not None:
            ways[children] = None
        return edge

    def packed(self, tops: list[int]) -> Packed:
        ways = [LEAF if own is None else list(own) for own in self._ways]
        return Packed([*self._labels, TOP], [*ways, [way for top in tops for way in ways[top] or ()]], len(ways))

    def _number(self, thing: Any) -> int:
        return self._numbers.setdefault(thing, len(self._numbers))

    def _edge(self, span: tuple[int, int], label: Any, number: int, rule: int, ways: dict[Way, None] | None) -> int:
        edge = self._edges.setdefault((span, rule), len(self._edges))
        if edge == len(self._labels):
            self._labels.append(label)
            self._label_numbers.append(number)
            self._ways.append(ways)
        return edge


def _filled(production: Any, labels: Sequence[Any]) -> tuple[Any, ...] | None:
    """The label, and then the right side, that a production has with children so labelled."""
    if not any(isinstance(item, FeatDict) for item in production.rhs()):
        return production.lhs().symbol(), *production.rhs()
    edge = FeatureTreeEdge.from_production(production, 0)
    for wanted, found in zip(production.rhs(), labels, strict=True):
        bindings = edge.bindings()
        if isinstance(wanted, Nonterminal):
            if wanted.get(TYPE) != found.get(TYPE):
                return None
            if unify(wanted, found.rename_variables(used_vars=edge.variables()), bindings, rename_vars=False) is None:
                return None
        edge = edge.move_dot_forward(0, bindings)
    return edge.lhs().symbol(), *edge.rhs()
