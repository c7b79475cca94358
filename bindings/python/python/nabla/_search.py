"""Searches that go on between two results, and the copies of a program on which they can run side by side."""

import threading
import weakref
from collections.abc import Callable, Hashable
from contextlib import suppress
from typing import TypeVar

from . import _native
from ._errors import Error, QueryError, warn

T = TypeVar("T")

_MOST_IDLE = 8


class Search:
    """The hold of one search on an engine, which `release` gets when it ends. `lock` must be held to use it."""

    def __init__(
        self,
        engine: _native.Engine,
        lock: "threading.RLock | None" = None,
        has_effects: bool = False,
        release: Callable[[_native.Engine], None] | None = None,
    ) -> None:
        self.engine: _native.Engine | None = engine
        self.lock = lock or threading.RLock()
        self.has_effects = has_effects
        # Whether it has run since its session last looked.
        self.has_run = False
        self.is_abandoned = False
        self.is_cut_short = False
        self._release = release

    def end(self) -> None:
        if self.engine is not None:
            engine, self.engine, self.has_run = self.engine, None, True
            engine.finish()
            if self._release:
                self._release(engine)

    def run_out(self) -> None:
        """Ends a search that has no next result, and says so if that is not for want of one."""
        self.end()
        if self.is_cut_short:
            self.is_cut_short = False
            raise QueryError(
                "this query may have side effects, and so ended when its session was changed; "
                "take its answers with list() first"
            )


class Results(_native.Cursor[T]):
    """An iterator that finds each result when it is asked for. Closing or dropping it ends the search."""

    __module__ = "nabla"

    _is_closed = False

    def close(self) -> None:
        """Ends the search, and runs the cleanups that the program has set up."""
        with self._search.lock:
            self._search.is_cut_short, self._is_closed = False, True
            self._search.end()

    def __enter__(self) -> "Results[T]":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __del__(self) -> None:
        search = self._search
        search.is_abandoned = True
        # If the session is at work, it ends the search afterwards.
        if search.engine is not None and search.lock.acquire(blocking=False):
            try:
                with suppress(Error):
                    search.end()
            finally:
                search.lock.release()
        if search.has_effects and not (self._is_used or self._is_closed):
            warn("a query was never run, since no answer was asked for; Session.holds runs a goal for its effects")


class Copies:
    """A program as it stood at one time, and the idle engines that have it.

    An engine is kept for one purpose, since a change of purpose has it compile the program anew.
    """

    def __init__(self, program: _native.Program, engines: "Engines") -> None:
        self._program, self._engines = program, engines
        self._idle: dict[_native.Engine, Hashable] = {}

    def new(self) -> _native.Engine:
        return self._engines.add(self._program.engine())

    def take(self, purpose: Hashable) -> _native.Engine | None:
        # Each step on the dictionary is atomic. A lock would not do, since the collector may call `keep` at any point.
        for engine, own in reversed(self._idle.copy().items()):
            if own == purpose and self._idle.pop(engine, None) is not None:
                return engine
        return None

    def keep(self, purpose: Hashable, engine: _native.Engine) -> None:
        self._idle[engine] = purpose
        for oldest in list(self._idle.copy())[:-_MOST_IDLE]:
            self._idle.pop(oldest, None)


class Engines:
    """All the engines that work for a session, so that they can be cancelled."""

    def __init__(self) -> None:
        self._all: set[weakref.ref[_native.Engine]] = set()

    def add(self, engine: _native.Engine) -> _native.Engine:
        self._all.add(weakref.ref(engine, self._all.discard))
        return engine

    def cancel(self) -> None:
        for reference in self._all.copy():
            if engine := reference():
                engine.cancel()
