% A language in the manner of Lua, read with no lexer and no cut. Its operators are left recursive.

benchmark(File, Length) :- once(phrase_from_file((gap, block(Statements)), File)), length(Statements, Length).

block([]) --> [].
block([Statement|Statements]) --> statement(Statement), block(Statements).

statement(function(Name, Parameters, Body)) -->
    word(`function`), identifier(Name), sign(`(`), (parameters(Parameters) | { Parameters = [] }), sign(`)`),
    block(Body), word(`end`).
statement(while(Test, Body)) --> word(`while`), either(Test), word(`do`), block(Body), word(`end`).
statement(if(Test, Then, Else)) -->
    word(`if`), either(Test), word(`then`), block(Then), (word(`else`), block(Else) | { Else = [] }), word(`end`).
statement(local(Name, Value)) --> word(`local`), identifier(Name), sign(`=`), either(Value).
statement(assign(Name, Value)) --> identifier(Name), sign(`=`), either(Value).
statement(Call) --> application(Call).

parameters([Name|Names]) --> identifier(Name), (sign(`,`), parameters(Names) | { Names = [] }).

application(call(Name, Arguments)) -->
    identifier(Name), sign(`(`), (arguments(Arguments) | { Arguments = [] }), sign(`)`).

arguments([Value|Values]) --> either(Value), (sign(`,`), arguments(Values) | { Values = [] }).

either(or(A, B)) --> either(A), word(`or`), both(B).
either(A) --> both(A).

both(and(A, B)) --> both(A), word(`and`), test(B).
both(A) --> test(A).

test(A < B) --> test(A), sign(`<`), sum(B).
test(A == B) --> test(A), sign(`==`), sum(B).
test(A) --> sum(A).

sum(A + B) --> sum(A), sign(`+`), product(B).
sum(A - B) --> sum(A), sign(`-`), product(B).
sum(A) --> product(A).

product(A * B) --> product(A), sign(`*`), operand(B).
product(A / B) --> product(A), sign(`/`), operand(B).
product(A mod B) --> product(A), sign(`%`), operand(B).
product(A) --> operand(A).

operand(Name) --> identifier(Name).
operand(Number) --> figures(Codes), \+ letter(_), gap, { number_codes(Number, Codes) }.
operand(String) --> "\"", unquoted(Codes), "\"", gap, { string_codes(String, Codes) }.
operand(Call) --> application(Call).
operand(Value) --> sign(`(`), either(Value), sign(`)`).

sign(Codes) --> Codes, gap.
word(Codes) --> Codes, \+ letter(_), gap.

identifier(Name) -->
    [First], { code_type(First, csymf) }, letters(Others), \+ letter(_), gap,
    { atom_codes(Name, [First|Others]), \+ memberchk(Name, [and, do, else, end, function, if, local, or, then, while]) }.

letters([]) --> [].
letters([Code|Codes]) --> letter(Code), letters(Codes).

letter(Code) --> [Code], { code_type(Code, csym) }.

figures([Code|Codes]) --> [Code], { code_type(Code, digit) }, (figures(Codes) | { Codes = [] }).

unquoted([]) --> [].
unquoted([Code|Codes]) --> [Code], { Code \== 0'", Code \== 0'\n }, unquoted(Codes).

gap --> [].
gap --> [Code], { code_type(Code, space) }, gap.
gap --> "--", comment, gap.

comment --> "\n".
comment --> [Code], { Code \== 0'\n }, comment.
