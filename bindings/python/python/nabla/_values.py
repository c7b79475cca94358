"""The values that Python lacks. Nothing here recurses, since a term may be nested to any depth."""

import numbers
from collections.abc import Callable, Iterator
from dataclasses import FrozenInstanceError, dataclass
from itertools import zip_longest
from typing import Any, TypeAlias

from . import _native
from ._errors import DataError


class String(str):
    """One of Prolog's strings, such as `"text"`. A plain `str` is an atom."""

    __slots__ = ()

    def __repr__(self) -> str:
        return f"String({super().__repr__()})"


@dataclass(frozen=True)
class Variable:
    """A free variable. Within one answer, or the parameters of one query, the same number is the same variable."""

    number: int

    def __post_init__(self) -> None:
        if not (isinstance(self.number, int) and 0 <= self.number < 1 << 32):
            raise DataError(f"the number of a variable is a natural number of 32 bits, and not {self.number!r}")

    def __repr__(self) -> str:
        return f"Variable({self.number})"


class Term:
    """A compound term: a name and a tuple of arguments. It prints as Prolog text.

    >>> match Term("point", [1, 2]):
    ...     case Term("point", [x, y]):
    ...         print(x + y)
    3
    """

    __slots__ = ("args", "name")
    __match_args__ = ("name", "args")

    name: str
    args: tuple[Any, ...]

    def __init__(self, name: str, args: list[Any] | tuple[Any, ...]) -> None:
        if not (isinstance(name, str) and isinstance(args, (tuple, list))):
            raise DataError("a Term takes a name and a list of arguments, as in Term('point', [1, 2])")
        object.__setattr__(self, "name", name)
        object.__setattr__(self, "args", tuple(args))

    def __setattr__(self, name: str, value: object) -> None:
        raise FrozenInstanceError("a Term cannot be changed")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Term):
            return NotImplemented
        return all(a is b or a == b for a, b in zip_longest(_preorder(self), _preorder(other)))

    def __hash__(self) -> int:
        return hash(tuple(_preorder(self)))

    def __str__(self) -> str:
        return _native.write(self)

    def __repr__(self) -> str:
        pieces: list[str] = []
        unfinished: list[list[Any]] = []  # For each open bracket, how many parts are to come and what closes it.
        for node in _preorder(self):
            if isinstance(node, tuple):
                name, length = node
                pieces.append("[" if name is None else f"Term({name!r}, [")
                unfinished.append([length, "]" if name is None else "])"])
            else:
                pieces.append(repr(node))
            while unfinished and unfinished[-1][0] == 0:
                pieces.append(unfinished.pop()[1])
                node = None
            if unfinished:
                unfinished[-1][0] -= 1
                pieces.append("" if isinstance(node, tuple) else ", ")
        return "".join(pieces)

    def __reduce__(self) -> tuple[Callable[[list[Any]], Any], tuple[list[Any]]]:
        return _from_preorder, (list(_preorder(self)),)


def _preorder(term: Term) -> Iterator[Any]:
    """The leaves, with a pair of a name and a length before the parts of each term. A list's name is None."""
    unfinished: list[tuple[int, Iterator[Any]]] = [(0, iter([term]))]
    ancestors = set()
    while unfinished:
        for node in unfinished[-1][1]:
            if isinstance(node, (Term, list, tuple)):
                if id(node) in ancestors:
                    raise DataError("a list holds itself")
                name, parts = (node.name, node.args) if isinstance(node, Term) else (None, node)
                yield name, len(parts)
                ancestors.add(id(node))
                unfinished.append((id(node), iter(parts)))
                break
            yield node
        else:
            ancestors.discard(unfinished.pop()[0])


def _from_preorder(nodes: list[Any]) -> Any:
    built: list[Any] = []
    for node in reversed(nodes):
        if isinstance(node, tuple):
            parts = [built.pop() for _ in range(node[1])]
            node = parts if node[0] is None else Term(node[0], parts)
        built.append(node)
    return built[0]


Value: TypeAlias = "str | int | float | list[Value] | Term | Variable"


# The value of each variable of a goal, but for those that begin with `_`.
Answer: TypeAlias = dict[str, Any]


class Yes(Answer):
    """An answer that is true even if it shows no variable, so that `if session.once(goal)` means what it says."""

    def __bool__(self) -> bool:
        return True


class Conditional(Yes):
    """An answer that does not hold outright. Any other is a plain `dict`."""

    undefined: bool
    """Whether it is neither true nor false in the well-founded model."""

    waiting: list[Term]
    """The goals of `dif/2`, `freeze/2` and `when/2` that still wait on its values."""

    def __init__(self, values: Answer, undefined: bool, waiting: list[Term]) -> None:
        super().__init__(values)
        self.undefined, self.waiting = undefined, waiting

    def __repr__(self) -> str:
        remarks = [*map(str, self.waiting), *(["undefined"] if self.undefined else [])]
        return f"{super().__repr__()} ({', '.join(remarks)})"


for _class in [String, Variable, Term, Conditional]:
    _class.__module__ = "nabla"


def plain(value: Any) -> object:
    """The built-in value that is equal to one of another library's, None for a gap, or else NotImplemented."""
    kind = (type(value).__module__.partition(".")[0], type(value).__name__)
    if value is None or kind in [("pandas", "NAType"), ("pandas", "NaTType"), ("numpy", "MaskedConstant")]:
        return None
    if kind[0] == "numpy" and hasattr(value, "dtype"):
        # The items of a date or a duration would be bare numbers.
        if value.dtype.kind not in "biufUTO":
            return NotImplemented
        if type(item := value.tolist()).__module__ != "numpy":
            return item
    if isinstance(value, numbers.Integral):
        return int(value)
    return list(value) if isinstance(value, range) else NotImplemented
