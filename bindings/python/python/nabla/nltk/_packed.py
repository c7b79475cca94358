"""The trees of a packed forest, one at a time. As NLTK's do, they share their subtrees. Nothing here recurses."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, product
from math import prod
from typing import Any, TypeAlias

# The children of a node in one of its derivations.
Way: TypeAlias = Sequence[int]
Make: TypeAlias = Callable[[Any, Any], Any]

# In place of the ways of a word.
LEAF = None
# The label of a stretch of a rule, whose children belong in its place.
PART = object()

# A node with so few trees has them all made at once, which is quicker. The number grows with the trees taken.
_FEWEST_AT_ONCE = 16
_MORE_FOR_EACH = 128
_MOST_AT_ONCE = 1 << 16


class _Part(tuple[Any, ...]):
    __slots__ = ()


class Packed:
    def __init__(self, labels: list[Any], ways: list[list[Any] | None], root: int) -> None:
        self._labels, self._root = labels, root
        self._ways: list[list[Way]] = [own or [] for own in ways]
        self._counts = [1 if own is LEAF else 0 for own in ways]
        self._all: dict[int, list[Any]] = {node: [labels[node]] for node, own in enumerate(ways) if own is LEAF}
        self._parts = {node for node, label in enumerate(labels) if label is PART}
        self.had_cycle = False
        self._count()

    def trees(self, make: Make) -> Iterator[Any]:
        """Each way of the root has one child, and these are the trees of those."""
        for (top,) in self._ways[self._root] if self._counts[self._root] else ():
            for number in range(self._counts[top]):
                at_once = min(_FEWEST_AT_ONCE + _MORE_FOR_EACH * number, _MOST_AT_ONCE)
                if self._counts[top] <= at_once:
                    yield from self._all_trees(top, make)[number:]
                    break
                yield self._tree(top, number, at_once, make)

    def _count(self) -> None:
        """Counts the trees of each node, and drops the ways that lead back to one above it."""
        counts, ways = self._counts, self._ways
        path, above = [(self._root, chain.from_iterable(ways[self._root]))], {self._root}
        # The nodes that have no tree without one above them. They are tried again when another has got its trees.
        barren: set[int] = set()
        while path:
            node, children = path[-1]
            for child in children:
                if child in above:
                    self.had_cycle = True
                elif not counts[child] and child not in barren:
                    above.add(child)
                    path.append((child, chain.from_iterable(ways[child])))
                    break
            else:
                above.remove(path.pop()[0])
                sizes = [prod([counts[child] for child in way]) for way in ways[node]]
                if any(sizes):
                    counts[node] = sum(sizes)
                    ways[node] = [way for way, size in zip(ways[node], sizes, strict=True) if size]
                    barren.clear()
                else:
                    barren.add(node)

    def _tree(self, top: int, number: int, at_once: int, make: Make) -> Any:
        built: list[Any] = []
        # A node with the number of its tree, or with its way once the children are built.
        pending: list[tuple[int, int | Way]] = [(top, number)]
        while pending:
            node, choice = pending.pop()
            if not isinstance(choice, int):
                children = [built.pop() for _ in choice][::-1]
                built.append(self._maker(node, choice, make)(self._labels[node], children))
            elif self._counts[node] <= at_once:
                built.append(self._all_trees(node, make)[choice])
            else:
                for way in self._ways[node]:
                    if choice < (size := prod([self._counts[child] for child in way])):
                        break
                    choice -= size
                pending.append((node, way))
                for child in reversed(way):
                    choice, own = divmod(choice, self._counts[child])
                    pending.append((child, own))
        return built[0]

    def _all_trees(self, top: int, make: Make) -> list[Any]:
        known, pending = self._all, [top]
        while pending:
            if (node := pending[-1]) in known:
                pending.pop()
            elif missing := [child for way in self._ways[node] for child in way if child not in known]:
                pending += missing
            else:
                label, trees = self._labels[node], []
                for way in self._ways[node]:
                    maker = self._maker(node, way, make)
                    trees += [maker(label, children) for children in product(*[known[child] for child in way])]
                known[node] = trees
        return known[top]

    def _maker(self, node: int, way: Way, make: Make) -> Make:
        maker = _part if node in self._parts else make
        return maker if self._parts.isdisjoint(way) else lambda label, children: maker(label, _spliced(children))


def _part(_: Any, children: Sequence[Any]) -> _Part:
    return _Part(children)


def _spliced(children: Sequence[Any]) -> list[Any]:
    return [one for child in children for one in (child if isinstance(child, _Part) else [child])]
