"""Prolog, Datalog and grammars, run by dynamic programming. Everything starts from a `Session`.

>>> s = Session()
>>> s.load_text("r(X, Y) :- r(X, Z), e(Z, Y).  r(X, Y) :- e(X, Y).")
>>> s.add_facts("e", [("a", "b"), ("b", "a")])
>>> [answer["Y"] for answer in s.query("r(X, Y)", X="a")]
['b', 'a']

`nabla.nltk` has parsers for NLTK's grammar objects.
"""

import importlib
from types import ModuleType

from . import _native
from ._errors import (
    Cancelled,
    DataError,
    Diagnostic,
    Error,
    Halted,
    InternalError,
    LimitError,
    LoadError,
    MemoryLimitError,
    NablaWarning,
    QueryError,
    StepLimitError,
    TimeLimitError,
)
from ._forest import Chart, Forest, Item, Rejection
from ._search import Results
from ._session import Session
from ._tree import Tree
from ._values import Answer, Conditional, String, Term, Value, Variable

__version__ = _native.VERSION

__all__ = [
    "Answer",
    "Cancelled",
    "Chart",
    "Conditional",
    "DataError",
    "Diagnostic",
    "Error",
    "Forest",
    "Halted",
    "InternalError",
    "Item",
    "LimitError",
    "LoadError",
    "MemoryLimitError",
    "NablaWarning",
    "QueryError",
    "Rejection",
    "Results",
    "Session",
    "StepLimitError",
    "String",
    "Term",
    "TimeLimitError",
    "Tree",
    "Value",
    "Variable",
    "decode",
]


def decode(data: bytes, name: str = "the text") -> str:
    """The text of some bytes, as nabla reads a file: UTF-8, UTF-16 or, with a warning that cites `name`, Latin-1."""
    return _native.decode(name, bytes(memoryview(data)))


def __getattr__(name: str) -> ModuleType:
    # NLTK is optional, and slow to import.
    if name == "nltk":
        return importlib.import_module("nabla.nltk")
    raise AttributeError(f"module 'nabla' has no attribute {name!r}")
