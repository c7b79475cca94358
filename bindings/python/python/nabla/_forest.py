"""All the parses of a sentence, and why there may be none."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from html import escape

from ._errors import Diagnostic
from ._parser import Parser
from ._search import Results
from ._tree import Tree, tree_of
from ._values import Answer

# Of a sentence or a count, in a `repr`.
_MOST_CHARACTERS = 100


@dataclass(frozen=True)
class Rejection:
    """Why a sentence has no parse. It prints as the command's message."""

    position: int | None
    """How many words come before the one that no parse gets past. None if the grammar has side effects."""
    found: str | None
    """That word, or None if the sentence ends too soon."""
    expected: list[str]
    """The words or characters that could have stood there."""
    expected_kinds: list[str]
    """What else could have, in words, such as a class of characters."""
    may_end: bool
    """Whether the sentence could have ended there."""
    unknown_words: list[str]
    """The words from there on that the grammar does not have."""
    clashes: list[str]
    """The phrases that stand there with other features than a rule wants, in words."""
    diagnostic: Diagnostic = field(repr=False)
    """All this as a message."""

    @property
    def line(self) -> int | None:
        """The line of the sentence on which the word stands, from 1."""
        return self.diagnostic.line

    @property
    def column(self) -> int | None:
        """Its column, from 1."""
        return self.diagnostic.column

    def __str__(self) -> str:
        return str(self.diagnostic)


@dataclass(frozen=True)
class Item:
    """A dotted rule of a chart."""

    number: int
    rule: str
    """The rule, with a dot after what it has found."""
    span: tuple[int, int]
    step: str
    """What made it, such as `predict`, `scan` or `complete`."""
    sources: list[int]
    """The numbers of the items that it came from."""
    line: int | None
    is_used: bool
    """Whether it is part of some parse."""

    def __str__(self) -> str:
        return f"{self.rule}  [{self.span[0]},{self.span[1]}]"


@dataclass(frozen=True)
class Chart:
    """The items that a parse made, by the position at which each ends. A notebook shows them as arcs."""

    words: list[str]
    items: list[Item]
    _svg: str | None = field(repr=False)

    def ending_at(self, position: int) -> list[Item]:
        """The items that end after so many words."""
        return [item for item in self.items if item.span[1] == position]

    def to_svg(self) -> str | None:
        """A picture, unless there are more than 500 items."""
        return self._svg

    _repr_svg_ = to_svg

    def __str__(self) -> str:
        return "\n".join(f"{item.number:4}  {item}" for item in self.items)

    def __repr__(self) -> str:
        return f"<Chart of {len(self.items)} items>"


class Forest:
    """All the parses of a sentence, by the grammar as it stood at `Session.parse`. It is true if there are any.

    It holds only the sentence and its count, so any number can be kept. Each other view parses the sentence again.
    """

    count: int | float
    """How many parses there are: an exact integer, or `math.inf`."""

    def __init__(self, parser: Parser, sentence: str | Sequence[object]) -> None:
        self._parser, self._sentence = parser, sentence
        self.count = parser.run("count", lambda engine: engine.count(sentence))

    def trees(self) -> Results[Tree]:
        """The parses, each made when it is asked for. Infinitely many come smallest first."""
        return self._parser.results("forest", lambda engine: engine.trees(self._sentence), tree_of)

    __iter__ = trees

    def best(self) -> Results[Tree]:
        """The parses, the heaviest first, each with its `log_weight`. Those that weigh zero are left out."""
        return self._parser.results("forest", lambda engine: engine.best(self._sentence), tree_of)

    @cached_property
    def log_total(self) -> float:
        """The natural logarithm of the sum of the weights of all the parses."""
        return self._parser.run("forest", lambda engine: engine.total(self._sentence))

    def answers(self) -> Results[Answer]:
        """The values that the sentence gives the arguments of the start symbol: `A`, `B` and so on, unless named."""
        return self._parser.results("answers", lambda engine: engine.answers(self._sentence))

    def chart(self) -> Chart:
        """The dotted rules that the session's strategy makes. `earley` makes those of the textbooks."""
        words, items, svg = self._parser.run("chart", lambda engine: engine.chart(self._sentence))
        return Chart(words, [Item(**item) for item in items], svg)

    @cached_property
    def rejection(self) -> Rejection | None:
        """Why there is no parse, or None if there is one."""
        fields = None if self else self._parser.run("forest", lambda e: e.rejection(self._sentence, "sentence"))
        return None if fields is None else Rejection(**fields)

    @cached_property
    def has_effects(self) -> bool:
        """Whether the grammar can reach a side effect. Each view repeats it, on a copy of the program."""
        return self._parser.has_effects()

    def to_svg(self) -> str | None:
        """A picture of the shared forest, unless it is empty or has more than 200 nodes."""
        return self._parser.run("forest", lambda engine: engine.svg(self._sentence)) if self else None

    def to_dot(self) -> str:
        """The shared forest in Graphviz's language, whatever its size."""
        return self._parser.run("forest", lambda engine: engine.dot(self._sentence))

    def to_grammar(self) -> str:
        """The shared forest as grammar rules, which derive this sentence in as many ways, and no other."""
        return self._parser.run("forest", lambda engine: engine.grammar(self._sentence))

    def __bool__(self) -> bool:
        return self.count != 0

    def __repr__(self) -> str:
        return f"<Forest: {self._summary()}>"

    def _summary(self) -> str:
        if self.count == math.inf:
            parses = "infinitely many parses"
        elif self.count >= 10**_MOST_CHARACTERS:
            parses = f"about 10^{math.log10(self.count):.0f} parses"
        else:
            parses = {0: "no parse", 1: "1 parse"}.get(int(self.count), f"{self.count} parses")
        text = self._sentence if isinstance(self._sentence, str) else " ".join(map(str, self._sentence))
        return f"{parses} of {text[:_MOST_CHARACTERS]!r}{'...' if len(text) > _MOST_CHARACTERS else ''}"

    def _repr_mimebundle_(self, include: object = None, exclude: object = None) -> dict[str, str]:
        if svg := self.to_svg():
            return {"image/svg+xml": svg}
        if not self:
            return {"text/plain": f"{self!r}\n{self.rejection}"}
        with self.trees() as trees:
            first = next(trees).to_svg()
        caption = f"{self._summary()}. The forest is too large to draw{'; this is its first tree' if first else ''}."
        return {"text/html": f'<p>{escape(caption)}</p><div style="overflow-x: auto">{first or ""}</div>'}


for _class in [Rejection, Item, Chart, Forest]:
    _class.__module__ = "nabla"
