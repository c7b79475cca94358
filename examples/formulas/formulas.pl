% A small language of definitions and formulas. Its rules are ambiguous, and one declaration settles them.
%
%     nabla examples/formulas/formulas.pl -q "run('examples/formulas/savings.txt')"

:- precedence(expr//1, [
    postfix([t("!")]),
    right([t("^")]),
    prefix([t("-")]),
    left([t("*"), t("/")]),
    left([t("+"), t("-")]),
    none([t("<"), t("==")]),
    prefix([keyword("if")])
]).

program(Statements) --> layout, statements(Statements).

statements([]) --> [].
statements([Statement|Statements]) --> statement(Statement), t(";"), statements(Statements).

statement(print(Expr)) --> keyword("print"), expr(Expr).
statement(define(Name, Parameters, Expr)) --> name(Name), bracketed(name, Parameters), t("="), expr(Expr).

expr(factorial(A)) --> expr(A), t("!").
expr(A ^ B) --> expr(A), t("^"), expr(B).
expr(-A) --> t("-"), expr(A).
expr(A * B) --> expr(A), t("*"), expr(B).
expr(A / B) --> expr(A), t("/"), expr(B).
expr(A + B) --> expr(A), t("+"), expr(B).
expr(A - B) --> expr(A), t("-"), expr(B).
expr(A < B) --> expr(A), t("<"), expr(B).
expr(A =:= B) --> expr(A), t("=="), expr(B).
expr(if(Test, A, B)) --> keyword("if"), expr(Test), keyword("then"), expr(A), keyword("else"), expr(B).
expr(Expr) --> t("("), expr(Expr), t(")").
expr(use(Name, Arguments)) --> name(Name), bracketed(expr, Arguments).
expr(Number) --> run_of(digit, Codes), layout, { number_codes(Number, Codes) }.

bracketed(_, []) --> [].
bracketed(Item, Items) --> t("("), items(Item, Items), t(")").

items(Item, [First|Others]) --> call(Item, First), (t(","), items(Item, Others) | { Others = [] }).

% Each token takes the layout after it.
t(Text) --> Text, layout.
keyword(Text) --> Text, \+ character(csymf, _), layout.
name(Name) --> run_of(csymf, Codes), layout, { atom_codes(Name, Codes), \+ reserved(Name) }.

reserved(if).
reserved(then).
reserved(else).
reserved(print).

run_of(Class, [Code|Codes]) --> character(Class, Code), (run_of(Class, Codes) | \+ character(Class, _), { Codes = [] }).

character(Class, Code) --> [Code], { code_type(Code, Class) }.

layout --> [].
layout --> (" " | "\t" | "\n" | "#", comment), layout.

comment --> "\n".
comment --> [Code], { Code =\= 0'\n }, comment.

%! run(+File)
%  Prints the values that the program in File asks for.
run(File) :-
    phrase_from_file(program(Statements), File),
    forall(member(print(Expr), Statements), (value(Expr, Statements, Value), print(Value), nl)).

% value(+Expr, +Definitions, -Value): a test is worth 1 or 0.
value(Number, _, Number) :- number(Number), !.
value(use(Name, Arguments), Definitions, Value) :- !,
    same_length(Parameters, Arguments),
    (   memberchk(define(Name, Parameters, Body), Definitions) -> true ; existence_error(definition, Name) ),
    foldl(bind(Definitions), Parameters, Arguments, Definitions, Inner),
    value(Body, Inner, Value).
value(if(Test, A, B), Definitions, Value) :- !,
    (   value(Test, Definitions, 0) -> value(B, Definitions, Value) ; value(A, Definitions, Value) ).
value(Expr, Definitions, Value) :-
    Expr =.. [Operator|Operands],
    maplist(value_in(Definitions), Operands, Values),
    Operation =.. [Operator|Values],
    result(Operation, Value).

value_in(Definitions, Expr, Value) :- value(Expr, Definitions, Value).

bind(Outer, Name, Expr, Definitions, [define(Name, [], Value)|Definitions]) :- value(Expr, Outer, Value).

result(A < B, Value) :- !, ( A < B -> Value = 1 ; Value = 0 ).
result(A =:= B, Value) :- !, ( A =:= B -> Value = 1 ; Value = 0 ).
result(factorial(N), Value) :- !, ( N < 1 -> Value = 1 ; M is N - 1, result(factorial(M), Less), Value is N * Less ).
result(A ^ B, Value) :- !, Value is A ** B.
result(Operation, Value) :- Value is Operation.
