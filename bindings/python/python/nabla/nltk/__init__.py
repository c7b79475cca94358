"""Parsers for NLTK's grammar objects, which yield NLTK's own trees.

>>> import nltk
>>> parser = Parser(nltk.CFG.fromstring("S -> S S | 'a'"))
>>> print(*parser.parse(["a", "a"]))
(S (S a) (S a))

nabla finds the forest of a sentence, and only then are NLTK's objects made, for the phrases that are part of a parse.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any

try:
    from nltk.grammar import CFG, PCFG, FeatureGrammar
    from nltk.parse.api import ParserI
    from nltk.tree import ProbabilisticTree, Tree
except ImportError as error:
    raise ImportError("nabla.nltk needs NLTK: pip install nltk") from error

from .. import _native
from .._session import Session
from ._edges import edge_forest
from ._notation import TOP, Notation
from ._packed import LEAF, PART, Packed

__all__ = ["Parser", "ViterbiParser"]


class Parser(ParserI):  # type: ignore[misc]
    """Takes the place of NLTK's chart parsers, for a `CFG`, a `PCFG` or a `FeatureGrammar`.

    `trace` is accepted and does nothing. The limits are those of a `nabla.Session`, and apply to each sentence.
    """

    def __init__(
        self,
        grammar: Any,
        trace: int = 0,
        *,
        time_limit: float | None = None,
        memory_limit: int | None = _native.DEFAULT_MEMORY_LIMIT,
    ) -> None:
        if not isinstance(grammar, CFG):
            raise TypeError(f"expected a CFG, a PCFG or a FeatureGrammar, and not a {type(grammar).__name__}")
        self._grammar, self._notation = grammar, Notation(grammar)
        self._limits: dict[str, Any] = {"time_limit": time_limit, "memory_limit": memory_limit}
        session = Session(memory_limit=memory_limit)
        session.load_text(self._notation.text, name=self._notation.file_name)
        session.time_limit = time_limit
        self._parser = session._parser()

    def grammar(self) -> Any:
        """The grammar that it was given."""
        return self._grammar

    def parse(self, tokens: Iterable[Any], tree_class: Callable[[Any, Any], Any] = Tree) -> Iterator[Any]:
        """The trees, each made when it is asked for. Those of a `PCFG` have probabilities, and the likeliest is first.

        A word that the grammar lacks raises `ValueError`, as in NLTK.
        """
        tokens = list(tokens)
        self._grammar.check_coverage(tokens)
        sentence = self._notation.sentence(tokens)
        if isinstance(self._grammar, PCFG):
            ranked = self._parser.results("forest", lambda engine: engine.best(sentence), _native.Nodes.list)
            return (self._weighed(nodes, tokens) for nodes in ranked)
        nodes = self._parser.run("forest", lambda engine: engine.nodes(sentence))
        if not nodes:
            return iter(())
        forest = None if isinstance(self._grammar, FeatureGrammar) else self._packed(nodes, tokens)
        if forest is None or forest.had_cycle:
            forest = edge_forest(nodes, self._notation.productions, tokens)
        return forest.trees(tree_class)

    def _packed(self, nodes: "list[_native._PackedNode]", tokens: list[Any]) -> Packed:
        categories = self._notation.categories
        labels = [
            tokens[span[0]] if kind == "word" and span else PART if label is None else categories[label]
            for kind, label, span, _ in nodes
        ]
        ways = [LEAF if kind == "word" else [children for _, children in bodies] for kind, _, _, bodies in nodes]
        return Packed(labels, ways, next(place for place, node in enumerate(nodes) if node[1] == TOP))

    def _weighed(self, nodes: "Iterable[_native._Node]", tokens: list[Any]) -> Any:
        """The probabilities are multiplied in NLTK's order, since its trees are equal only if those are."""
        built: list[tuple[int, Any]] = []
        for kind, _, depth, span, line, _ in reversed(list(nodes)[1:]):
            if kind == "word" and span:
                built.append((depth, tokens[span[0]]))
            elif kind == "phrase" and line:
                production = self._notation.productions[line]
                children, probability = [], production.prob()
                while built and built[-1][0] > depth:
                    children.append(child := built.pop()[1])
                    probability *= child.prob() if isinstance(child, ProbabilisticTree) else 1
                built.append((depth, ProbabilisticTree(production.lhs().symbol(), children, prob=probability)))
        return built[0][1]

    def __getstate__(self) -> tuple[Any, dict[str, Any]]:
        return self._grammar, self._limits

    def __setstate__(self, state: tuple[Any, dict[str, Any]]) -> None:
        Parser.__init__(self, state[0], **state[1])

    def __repr__(self) -> str:
        return f"<nabla.nltk.{type(self).__name__} for {self._grammar!r}>"


class ViterbiParser(Parser):
    """Takes the place of NLTK's `ViterbiParser`: it yields only the likeliest tree."""

    def parse(self, tokens: Iterable[Any], tree_class: Callable[[Any, Any], Any] = Tree) -> Iterator[Any]:
        """The likeliest tree, if there is one."""
        return iter(list(islice(super().parse(tokens, tree_class), 1)))
