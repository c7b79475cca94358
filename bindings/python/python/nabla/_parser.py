"""A grammar with its options. Each job on a sentence gets an engine of its own, so any number can be under way."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, TypeVar

from . import _native
from ._search import Copies, Results, Search

T = TypeVar("T")

# The ways in which an engine compiles a grammar.
Manner: TypeAlias = Literal["count", "forest", "chart", "answers", "sentences"]


@dataclass(frozen=True)
class Parser:
    copies: Copies
    start: str | None = None
    chars: bool = False
    holes: bool = False

    def run(self, manner: Manner, job: Callable[[_native.Engine], T]) -> T:
        engine, release = self._take(manner)
        result = job(engine)
        release(engine)
        return result

    def results(
        self, manner: Manner, begin: Callable[[_native.Engine], object], convert: Callable[[Any], T] | None = None
    ) -> Results[T]:
        engine, release = self._take(manner)
        begin(engine)
        return Results(Search(engine, release=release), convert)

    def has_effects(self) -> bool:
        return self.copies.new().begin_parsing(self.start, self.chars, self.holes)

    def _take(self, manner: Manner) -> tuple[_native.Engine, Callable[[_native.Engine], None]]:
        """An engine, and what to call when it is free again."""
        purpose, has_effects = (manner, self.start, self.chars, self.holes), False
        engine = self.copies.take(purpose)
        if engine is None:
            engine = self.copies.new()
            has_effects = engine.begin_parsing(self.start, self.chars, self.holes)

        def release(engine: _native.Engine) -> None:
            # What a grammar asserts would change the next view of the same forest.
            if not has_effects and not engine.is_cluttered():
                self.copies.keep(purpose, engine)

        return engine, release
