"""The front door: a program, and the questions that can be asked of it.

A session has one engine, and a query that waits between two answers occupies it. Meanwhile whatever only reads goes
to a copy. For a change, a query without effects is left the old engine, and one with effects is ended.
"""

import itertools
import os
import sys
import threading
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Generic, TypeVar

from . import _native, _rows
from ._errors import DataError, Diagnostic
from ._forest import Forest
from ._parser import Parser
from ._search import Copies, Engines, Results, Search
from ._values import Answer, Conditional

T = TypeVar("T")

_MOST_JOBS = 1024


@dataclass(frozen=True)
class _Settings:
    time_limit: float | None
    memory_limit: int | None
    step_limit: int | None
    strategy: str
    search: str
    jobs: int

    def __post_init__(self) -> None:
        for name in ["time_limit", "memory_limit", "step_limit"]:
            if (limit := getattr(self, name)) is not None and not limit > 0:
                raise ValueError(f"{name} must be positive, or None")
        if not 1 <= self.jobs <= _MOST_JOBS:
            raise ValueError(f"jobs must be from 1 to {_MOST_JOBS}")

    @property
    def most_bytes(self) -> int:
        """The bound on the values that one call brings in."""
        return int(min(self.memory_limit or 4 * _native.DEFAULT_MEMORY_LIMIT, sys.maxsize))


class _Setting(Generic[T]):
    def __init__(self, doc: str) -> None:
        self.__doc__ = doc

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, session: "Session", owner: type | None = None) -> T:
        value: Any = self if session is None else getattr(session._settings, self._name)
        return value  # type: ignore[no-any-return]

    def __set__(self, session: "Session", value: T) -> None:
        changes: dict[str, Any] = {self._name: value}
        with session._changing() as engine:
            settings = replace(session._settings, **changes)
            engine.configure(settings)
            session._settings = settings


class Session:
    """A program and its tables. `files` are loaded in order, and the keywords are attributes that can be set later.

    Threads may share a session. Their queries take turns, and their parses run side by side.
    """

    __module__ = "nabla"

    time_limit = _Setting[float | None]("The seconds that one load, query or parse may run.")
    memory_limit = _Setting[int | None]("The bytes that clauses, terms, tables and stacks may take together.")
    step_limit = _Setting[int | None]("The calls and returns that one query may make. They are the same in every run.")
    strategy = _Setting[str]("`auto`, `top-down`, `earley`, `bottom-up`, `lalr` or `alexander`.")
    search = _Setting[str]("`tabled`, `fair`, `depth-first` or `breadth-first`.")
    jobs = _Setting[int]("How many threads a Datalog query may use.")

    def __init__(
        self,
        *files: str | os.PathLike[str],
        time_limit: float | None = None,
        memory_limit: int | None = _native.DEFAULT_MEMORY_LIMIT,
        step_limit: int | None = None,
        strategy: str = "auto",
        search: str = "tabled",
        jobs: int = 1,
    ) -> None:
        self._begin(_native.Engine(), _Settings(time_limit, memory_limit, step_limit, strategy, search, jobs), 1)
        for file in files:
            self.load_file(file)

    def _begin(self, engine: _native.Engine, settings: _Settings, next_text: int) -> None:
        engine.configure(settings)
        self._settings, self._lock, self._engines = settings, threading.RLock(), Engines()
        self._engine = self._engines.add(engine)
        self._search: Search | None = None
        self._copies: Copies | None = None
        self._text_numbers = itertools.count(next_text)

    def load_file(self, path: str | os.PathLike[str], *, header: bool | None = None) -> None:
        """Loads Prolog, one of NLTK's grammars or a table, by the extension. Loading it again replaces its clauses.

        `header` says whether a CSV or TSV file begins with one. After a `LoadError` the sound clauses have loaded.
        """
        with self._changing() as engine:
            engine.load_file(path, header)

    def load_text(self, text: str, *, name: str | None = None) -> None:
        """Loads a program as if from a file called `name`, whose extension may be `.cfg`, `.csv` and so on.

        Loading the same name again replaces its clauses. Without a name, each text is a new file.
        """
        with self._changing() as engine:
            engine.load_text(f"<text {next(self._text_numbers)}>" if name is None else name, text)

    def add_facts(self, name: str, rows: Iterable[Iterable[object]] | Any, *, missing: object = None) -> None:
        """Adds a fact for each row of an iterable, or of a data frame of pandas, Polars or Arrow, without its index.

        None, NaN and their like are refused, unless `missing` is a value to stand for them.
        After an error no row has been added.
        """
        gathered = _rows.gather(rows, missing, self._settings.most_bytes)
        with self._changing() as engine:
            if (width := _rows.width(rows)) and len(rows) == 0:  # type: ignore[arg-type]
                self.holds("dynamic(Name/Arity)", Name=name, Arity=width)
            else:
                engine.add_facts(name, gathered)

    def query(self, goal: str, /, **values: object) -> Results[Answer]:
        """The answers to a goal, each found when it is asked for. A keyword gives a variable of the goal its value.

        >>> list(Session().query("atom_length(Name, N)", Name="it's"))
        [{'N': 4}]
        """
        most_bytes = self._settings.most_bytes
        with self._lock:
            if self._waiting():
                copies = self._shared()
                engine = copies.take("query") or copies.new()
                search = Search(engine, release=partial(copies.keep, "query"))
                if not engine.query(goal, values, most_bytes):
                    return Results(search)
                search.end()
                self._vacate()
            self._search = Search(self._engine, self._lock, self._engine.query(goal, values, most_bytes))
            return Results(self._search)

    def once(self, goal: str, /, **values: object) -> Answer | None:
        """The first answer, or None if there is none."""
        with self._lock, self.query(goal, **values) as answers:
            return next(answers, None)

    def holds(self, goal: str, /, **values: object) -> bool:
        """Whether a goal has an answer that is true, and not merely undefined. The search stops at the first."""
        with self._lock, self.query(goal, **values) as answers:
            return any(not (isinstance(answer, Conditional) and answer.undefined) for answer in answers)

    def why_not(self, goal: str) -> Diagnostic | None:
        """Where a goal fails. None if it has an answer, or can reach a side effect."""
        return self._read(lambda engine: engine.why_not(goal))

    def check(self, start: str | None = None) -> list[Diagnostic]:
        """What is wrong or risky in the program, the gravest first, as `nabla check` finds it."""
        return self._read(lambda engine: engine.check(start))

    def listing(self, name: str | None = None) -> list[str]:
        """The rules of `name`, `name/2` or `name//0`, or all of them, as they were written."""
        return self._read(lambda engine: engine.listing(name))

    def parse(
        self, sentence: str | Iterable[object], *, start: str | None = None, chars: bool = False, holes: bool = False
    ) -> Forest:
        """All the parses of a list of words, or of a text, which is divided at white space.

        `start` is the start symbol, by default the head of the first rule. With `chars` each character of a text is
        a terminal. With `holes`, `?` stands for any word and `*` for any number of them.
        """
        if isinstance(sentence, (bytes, bytearray)):
            raise DataError("a sentence is a str or a list of words; nabla.decode makes a str of bytes")
        words = _composed(sentence) if isinstance(sentence, str) else list(map(_composed, sentence))
        return Forest(self._parser(start, chars, holes), words)

    def generate(self, *, start: str | None = None, chars: bool = False, seed: int | None = None) -> Results[str]:
        """The sentences of the grammar, shortest first; or, with a `seed`, drawn at random by their weights."""
        return self._parser(start, chars).results("sentences", lambda engine: engine.sentences(seed))

    def cancel(self) -> None:
        """Makes the searches that are under way, in any thread, raise `Cancelled`. Later ones are not affected."""
        self._engines.cancel()

    def copy(self) -> "Session":
        """A session with this program and these settings, which goes its own way from now on."""
        with self._lock:
            copy = Session.__new__(Session)
            copy._begin(self._engine.share().engine(), self._settings, next(self._text_numbers))
            return copy

    __copy__ = copy

    def __deepcopy__(self, memo: object) -> "Session":
        return self.copy()

    def __reduce__(self) -> Any:
        raise TypeError("a Session cannot be pickled; load its program in each process")

    def _parser(self, start: str | None = None, chars: bool = False, holes: bool = False) -> Parser:
        with self._lock:
            self._waiting()
            return Parser(self._shared(), start, chars, holes)

    def _waiting(self) -> Search | None:
        """The query that occupies the engine, if one still does."""
        if search := self._search:
            if search.is_abandoned or (search.has_effects and search.engine and not search.engine.has_more()):
                search.end()
            if search.has_effects and search.has_run:
                self._copies, search.has_run = None, False
            if search.engine is None:
                self._search = None
        return self._search

    def _shared(self) -> Copies:
        if self._copies is None:
            self._copies = Copies(self._engine.share(), self._engines)
        return self._copies

    def _read(self, job: Callable[[_native.Engine], T]) -> T:
        with self._lock:
            return job(self._shared().new() if self._waiting() else self._engine)

    def _vacate(self) -> None:
        if search := self._waiting():
            if search.has_effects:
                search.is_cut_short, self._copies = True, None
                search.end()
            else:
                self._engine = self._engines.add(self._engine.successor())
                self._engine.configure(self._settings)
            self._search = None

    @contextmanager
    def _changing(self) -> Iterator[_native.Engine]:
        with self._lock:
            self._vacate()
            self._copies = None
            yield self._engine


def _composed(word: Any) -> Any:
    """Programs are read in normal form C, so a word is the same however its accents were typed."""
    if isinstance(word, str) and not unicodedata.is_normalized("NFC", word):
        return unicodedata.normalize("NFC", word)
    return word
