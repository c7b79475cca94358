"""One parse. It is a view of a flat list of nodes, so that any depth is safe."""

from functools import cached_property

from . import _native


class _Whole:
    def __init__(self, native: _native.Nodes) -> None:
        self.native = native

    @cached_property
    def nodes(self) -> "list[_native._Node]":
        return list(self.native.list())

    @cached_property
    def ends(self) -> list[int]:
        """For each node, the place of the first that is not below it."""
        ends = [len(self.nodes)] * len(self.nodes)
        ancestors: list[int] = []
        for place, (_, _, depth, *_) in enumerate(self.nodes):
            while len(ancestors) > depth:
                ends[ancestors.pop()] = place
            ancestors.append(place)
        return ends


class Tree:
    """A parse, or a phrase of one. It prints as the command draws it, and shows as a picture in a notebook."""

    __module__ = "nabla"
    __match_args__ = ("label", "children")

    def __init__(self, whole: _Whole, place: int = 0) -> None:
        self._whole, self._place = whole, place

    @property
    def label(self) -> str:
        """The category, with its arguments or features."""
        return self._whole.nodes[self._place][1]

    @property
    def span(self) -> tuple[int, int] | None:
        """The words that it covers, as the bounds of a slice. None if pushback has changed the input."""
        return self._whole.nodes[self._place][3]

    @property
    def line(self) -> int | None:
        """The line on which its rule begins."""
        return self._whole.nodes[self._place][4]

    @property
    def is_elided(self) -> bool:
        """Whether its children are left out, since the tree has more than a million phrases."""
        return self._whole.nodes[self._place][5]

    @property
    def log_weight(self) -> float | None:
        """The natural logarithm of the weight, for a whole tree from `Forest.best`."""
        return self._whole.native.log_weight if self._place == 0 else None

    @property
    def children(self) -> "list[Tree | str]":
        """Its phrases and words. Goals in braces are left out."""
        nodes, ends = self._whole.nodes, self._whole.ends
        children: list[Tree | str] = []
        place = self._place + 1
        while place < ends[self._place]:
            kind, label, *_ = nodes[place]
            if kind != "condition":
                children.append(label if kind == "word" else Tree(self._whole, place))
            place = ends[place]
        return children

    def leaves(self) -> list[str]:
        """Its words."""
        return [label for kind, label, _ in self._shape() if kind == "word"]

    def brackets(self) -> str:
        """The tree on one line, as treebanks write it and `nltk.Tree.fromstring` reads it."""
        return self._whole.native.brackets(self._place)

    def to_svg(self) -> str | None:
        """A picture, unless it has more than 200 nodes."""
        return self._whole.native.svg(self._place)

    _repr_svg_ = to_svg

    def _shape(self) -> tuple[tuple[str, str, int], ...]:
        nodes = self._whole.nodes[self._place : self._whole.ends[self._place]]
        return tuple((kind, label, depth - nodes[0][2]) for kind, label, depth, *_ in nodes)

    def __eq__(self, other: object) -> bool:
        return self._shape() == other._shape() if isinstance(other, Tree) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._shape())

    def __str__(self) -> str:
        return self._whole.native.text(self._place).rstrip("\n")

    def __repr__(self) -> str:
        return f"<Tree {self.brackets()}>"


def tree_of(nodes: _native.Nodes) -> Tree:
    return Tree(_Whole(nodes))
