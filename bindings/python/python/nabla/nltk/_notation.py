"""A grammar object as text for nabla, a production to a line.

Every symbol gets a plain name, since NLTK's may be any object that can be hashed. The text constrains no more than the
grammar does: a value that NLTK works out or compares in its own way, such as a meaning, is left to `_edges`.
"""

import sys
from collections.abc import Iterator
from typing import Any

from nltk.featstruct import TYPE, FeatDict, Feature
from nltk.grammar import PCFG, FeatureGrammar, Nonterminal, Production
from nltk.sem.logic import Variable

# The category above the start symbol.
TOP = "top"

# Structures may be cyclic.
_DEEPEST = 12


class _Names(dict[Any, str]):
    def __init__(self, prefix: str) -> None:
        self._prefix = prefix

    def __missing__(self, symbol: Any) -> str:
        return self.setdefault(symbol, f"{self._prefix}{len(self)}")


class Notation:
    def __init__(self, grammar: Any) -> None:
        self._words, self._symbols, self._features, self._variables = map(_Names, ["w", "c", "f", "?v"])
        top, productions = Production(Nonterminal(TOP), [grammar.start()]), list(dict.fromkeys(grammar.productions()))
        # By their lines, which count from 1.
        self.productions: list[Any] = [None, top]
        if isinstance(grammar, FeatureGrammar):
            self.file_name, lines = "grammar.fcfg", list(self._feature_lines(top, productions))
        else:
            self.productions += productions
            self.file_name, lines = "grammar.cfg", [f"{TOP} -> {self._symbols[grammar.start().symbol()]}"]
            lines += [self._line(production, isinstance(grammar, PCFG)) for production in productions]
        self.text = "\n".join(lines)
        self.categories = {TOP: TOP} | {name: symbol for symbol, name in self._symbols.items()}

    def sentence(self, tokens: list[Any]) -> str:
        return " ".join([self._words[token] for token in tokens])

    def _line(self, production: Any, has_weight: bool) -> str:
        right = [
            self._symbols[item.symbol()] if isinstance(item, Nonterminal) else f"'{self._words[item]}'"
            for item in production.rhs()
        ]
        # nabla would leave out a parse that weighs nothing, and NLTK does not.
        weight = f" [{max(float(production.prob()), sys.float_info.min)!r}]" if has_weight else ""
        return f"{self._symbols[production.lhs().symbol()]} -> {' '.join(right)}{weight}"

    def _feature_lines(self, top: Any, productions: list[Any]) -> Iterator[str]:
        used = [item for production in [top, *productions] for item in production.rhs() if isinstance(item, FeatDict)]
        categories = used + [production.lhs() for production in productions]
        self._defaults = {name: name.default for name in _names_in(categories) if _has_default(name)}
        self._omissions = 0
        used_names = list(dict.fromkeys(category.get(TYPE) for category in used))
        yield f"{TOP} -> {self._item(top.rhs()[0])}"
        for number, production in enumerate(productions):
            omissions = self._omissions
            left, right = self._constraints(production.lhs(), 0), " ".join(map(self._item, production.rhs()))
            # nabla takes productions that look alike for one, though they may differ in what is left out.
            left += [f"production={number + 2}"] if self._omissions > omissions else []
            own_name = production.lhs().get(TYPE)
            for name in used_names if isinstance(own_name, Variable) else [own_name]:
                self.productions.append(production)
                yield f"{self._symbols[name]}[{', '.join(left)}] -> {right}"

    def _item(self, item: Any) -> str:
        if not isinstance(item, FeatDict):
            return f"'{self._words[item]}'"
        return f"{self._symbols[item.get(TYPE)]}[{', '.join(self._constraints(item, 0))}]"

    def _constraints(self, structure: Any, depth: int) -> list[str]:
        constraints = []
        for name, value in {**self._defaults, **structure}.items():
            if name == TYPE:
                self._omissions += not isinstance(value, str)
            elif _is_plain(name) and (text := self._value(value, depth + 1)):
                constraints.append(f"{self._features[name]}={text}")
            else:
                self._omissions += 1
        return constraints

    def _value(self, value: Any, depth: int) -> str | None:
        if isinstance(value, Variable):
            return self._variables[value]
        if value is None or isinstance(value, (str, int, float)):
            return self._symbols[value]
        if not isinstance(value, FeatDict) or depth > _DEEPEST:
            return None
        name = self._value(value[TYPE], depth) if isinstance(value.get(TYPE), (str, Variable)) else ""
        return f"{name}[{', '.join(self._constraints(value, depth))}]"


def _has_default(name: Any) -> bool:
    """The slash has one: a category that lacks it does not match one that has it."""
    return isinstance(name, Feature) and name.default is not None


def _is_plain(name: Any) -> bool:
    return not isinstance(name, Feature) or type(name).unify_base_values is Feature.unify_base_values


def _names_in(structures: list[Any]) -> Iterator[Any]:
    pending, seen = list(structures), set()
    while pending:
        if id(structure := pending.pop()) not in seen:
            seen.add(id(structure))
            yield from structure
            pending += [value for value in structure.values() if isinstance(value, FeatDict)]
