"""Texts of about a given number of characters, for the grammars that read whole files."""

import json
import string
from collections.abc import Callable
from random import Random

Maker = Callable[[], str]


def pieces(size: int, piece: Maker) -> list[str]:
    made: list[str] = []
    while size > 0:
        made.append(piece())
        size -= len(made[-1])
    return made


def word(random: Random) -> str:
    return "".join(random.choices(string.ascii_lowercase, k=random.randint(3, 9)))


def words(random: Random, most: int) -> str:
    return " ".join(word(random) for _ in range(random.randint(1, most)))


def json_text(random: Random, size: int) -> str:
    """An array of orders, some indented and some on one line."""

    def line() -> dict[str, object]:
        price = round(random.uniform(0, 500), 2)
        return {"item": words(random, 3), "quantity": random.randint(1, 40), "price": price, "discount": None}

    def order() -> str:
        value = {
            "id": random.randrange(10**9),
            "paid": random.random() < 0.7,
            "note": words(random, 8) + random.choice(["", "", '\n"urgent"', " café", "\\"]),
            "place": [round(random.uniform(-90, 90), 5), random.uniform(-1, 1) * 1e-7],
            "lines": [line() for _ in range(random.randrange(4))],
            "extra": {},
        }
        return json.dumps(value, indent=random.choice([None, 2]))

    return "[\n" + ",\n".join(pieces(size, order)) + "\n]\n"


def csv_text(random: Random, size: int) -> str:
    def record() -> str:
        remark = words(random, 4) + random.choice([", and so on", ' ""as is""', "\r\nover two lines"])
        fields = [str(random.randrange(10**6)), words(random, 2), f'"{remark}"', f"{random.uniform(0, 99):.2f}"]
        return ",".join([*fields, word(random)]) + "\r\n"

    return "".join(pieces(size, record))


def script_text(random: Random, size: int) -> str:
    """Functions in the language of `programs/file_script.pl`."""

    def name() -> str:
        return f"{word(random)}_{random.randrange(10)}"

    def several(item: Maker) -> str:
        return ", ".join(item() for _ in range(random.randrange(4)))

    def call(depth: int) -> str:
        return f"{name()}({several(lambda: expression(depth - 1))})"

    def operand(depth: int) -> str:
        simple: list[Maker] = [name, name, lambda: str(random.randrange(1000)), lambda: f'"{words(random, 3)}"']
        nested: list[Maker] = [lambda: call(depth), lambda: f"({expression(depth - 1)})"]
        return random.choice(simple + nested if depth > 0 else simple)()

    def expression(depth: int) -> str:
        operators = random.choices(["+", "-", "*", "/", "%", "<", "==", "and", "or"], k=random.randrange(3))
        return operand(depth) + "".join(f" {operator} {operand(depth)}" for operator in operators)

    def statement(indent: str) -> str:
        simple: list[Maker] = [
            lambda: f"local {name()} = {expression(2)}",
            lambda: f"{name()} = {expression(2)}",
            lambda: call(2),
        ]
        nested: list[Maker] = [
            lambda: f"while {expression(1)} do\n{block(indent)}{indent}end",
            lambda: f"if {expression(1)} then\n{block(indent)}{indent}else\n{block(indent)}{indent}end",
        ]
        comment = f"  -- {words(random, 5)}" if random.random() < 0.2 else ""
        return f"{indent}{random.choice(simple + nested if len(indent) < 6 else simple)()}{comment}\n"

    def block(outer: str) -> str:
        return "".join(statement(outer + "  ") for _ in range(random.randint(1, 3)))

    return "".join(pieces(size, lambda: f"function {name()}({several(name)})\n{block('')}end\n\n"))


def operations(random: Random, count: int) -> str:
    """Digits with so many operators between and before them."""
    operators = random.choices(["+", "-", "*", "/", "^", "^-"], k=count)
    return "1" + "".join(operator + random.choice(string.digits) for operator in operators)
