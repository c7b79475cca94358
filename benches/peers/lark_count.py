"""python3 lark_count.py json|csv|script FILE

Builds the tree of a file with Lark's LALR(1) parser, and prints the number that nabla's program for it gives.
"""

import sys

from lark import Lark, Tree

GRAMMARS = {
    "json": r"""
        start: value
        ?value: "{" [_member ("," _member)*] "}" -> object
              | "[" [value ("," value)*] "]" -> array
              | (STRING | NUMBER | WORD) -> scalar
        _member: STRING ":" value
        STRING: /"(?:[^"\\]|\\.)*"/
        NUMBER: /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?/
        WORD: "true" | "false" | "null"
        %ignore /[ \t\r\n]+/
    """,
    "csv": r"""
        start: row+
        row: _field ("," _field)* "\r\n"
        _field: QUOTED | BARE
        QUOTED: /(?:"[^"]*")+/
        BARE: /[^",\r\n]+/
    """,
    "script": r"""
        start: _statement*
        block: _statement*
        _statement: function | loop | choice | local | assignment | call
        function: "function" NAME "(" [NAME ("," NAME)*] ")" block "end"
        loop: "while" either "do" block "end"
        choice: "if" either "then" block ["else" block] "end"
        local: "local" NAME "=" either
        assignment: NAME "=" either
        call: NAME "(" [either ("," either)*] ")"
        ?either: either "or" both | both
        ?both: both "and" test | test
        ?test: test COMPARISON sum | sum
        ?sum: sum SIGN product | product
        ?product: product FACTOR operand | operand
        ?operand: NAME | NUMBER | STRING | call | "(" either ")"
        COMPARISON: "<" | "=="
        SIGN: "+" | "-"
        FACTOR: "*" | "/" | "%"
        NAME: /[A-Za-z_]\w*/
        NUMBER: /\d+/
        STRING: /"[^"\n]*"/
        %ignore /\s+|--.*/
    """,
}


def main() -> None:
    kind, path = sys.argv[1:]
    parser = Lark(GRAMMARS[kind], parser="lalr", lexer="basic", maybe_placeholders=False)
    with open(path, encoding="utf-8", newline="") as file:
        tree = parser.parse(file.read())
    top = tree.children[0] if kind == "json" else tree
    assert isinstance(top, Tree)
    print("R =", len(top.children))


if __name__ == "__main__":
    main()
