"""The facts, sentences and declarations that the workloads are run on."""

import re
from collections.abc import Iterable
from pathlib import Path
from random import Random


def facts(name: str, rows: Iterable[tuple[object, ...]]) -> str:
    return "".join(f"{name}({', '.join(map(str, row))}).\n" for row in rows)


def relation(random: Random, name: str, nodes: int, size: int) -> str:
    """Facts for `size` different pairs of nodes."""
    return facts(name, (divmod(pair, nodes) for pair in random.sample(range(nodes * nodes), size)))


def pointer_statements(random: Random, variables: int) -> str:
    shares = {"address": 0.25, "assign": 0.75, "load": 0.1, "store": 0.1}
    return "".join(relation(random, name, variables, int(variables * share)) for name, share in shares.items())


def two_strings(random: Random, length: int) -> str:
    return "".join(facts(name, enumerate(random.choices("acgt", k=length), 1)) for name in ("first", "second"))


def expression(random: Random, tokens: int) -> list[str]:
    """Digits and operators, with a bracketed sum now and then. Their number is odd, so it may be one more."""

    def digit() -> str:
        return str(random.randint(1, 9))

    words = [digit()]
    while len(words) < tokens:
        bracketed = random.random() < 0.1 and len(words) + 6 <= tokens
        words += [random.choice("+-*"), *(["'('", digit(), "+", digit(), "')'"] if bracketed else [digit()])]
    return words


def prolog_list(items: Iterable[str]) -> str:
    return f"[{','.join(items)}]"


def quoted(word: str) -> str:
    return "'" + word.replace("\\", "\\\\").replace("'", "\\'") + "'"


def suite_sentences(suite: Path) -> list[str]:
    return [" ".join(text.split()) for text in re.findall(r"(?m)^\d+ *:(.*)", suite.read_text("latin-1"))]


def table_declarations(grammar: str) -> str:
    """Tables for all but the lexicon of a grammar that has no arguments and one rule a line."""
    rules = re.findall(r"(?m)^([^%\s]\S*) --> (.*)\.$", grammar)
    phrasal = (head for head, body in rules if re.sub(r"\[.*?\]|\{.*?\}|[, ]", "", body))
    return "".join(f":- table {head}//0.\n" for head in dict.fromkeys(phrasal))
