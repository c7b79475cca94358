% A tokenizer, a parser and an interpreter for a small imperative language, in plain Prolog.
%
%     nabla examples/imp/imp.pl -q 'run_file("examples/imp/primes.imp")'

:- use_module(library(assoc)).
:- use_module(library(dcg/basics)).
:- use_module(library(dcg/high_order)).

run_file(File) :-
    read_file_to_string(File, Text, []),
    run(Text).

run(Text) :-
    string_codes(Text, Codes),
    phrase(tokens(Tokens), Codes),
    (   phrase(statements(Program), Tokens)
    ->  empty_assoc(Nothing),
        catch(execute_all(Program, Nothing, _), imp(Problem), format("error: ~w~n", [Problem]))
    ;   writeln('syntax error')
    ).

% Tokens

tokens(Tokens) --> blank, !, tokens(Tokens).
tokens(Tokens) --> "#", !, string_without("\n", _), tokens(Tokens).
tokens([Token|Tokens]) --> token(Token), !, tokens(Tokens).
tokens([]) --> eos.

token(number(N)) --> digit(D), digits(Ds), { number_codes(N, [D|Ds]) }.
token(text(Text)) --> "\"", string_without("\"", Codes), "\"", { string_codes(Text, Codes) }.
token(Token) -->
    [C], { code_type(C, csymf) }, name_codes(Cs),
    { atom_codes(Word, [C|Cs]), ( keyword(Word) -> Token = Word ; Token = name(Word) ) }.
token(Symbol) --> [A, B], { atom_codes(Symbol, [A, B]), memberchk(Symbol, [:=, ==, '!=', <=]) }.
token(Symbol) --> [C], { char_code(Symbol, C) }.

name_codes([C|Cs]) --> [C], { code_type(C, csym) }, !, name_codes(Cs).
name_codes([]) --> [].

keyword(Word) :- memberchk(Word, [def, else, if, print, return, while]).

% Syntax

statements([Statement|Statements]) --> statement(Statement), !, statements(Statements).
statements([]) --> [].

statement(assign(Name, Value)) --> [name(Name), :=], expression(Value), [;].
statement(print(Values)) --> [print], sequence(expression, [','], Values), [;].
statement(return(Value)) --> [return], expression(Value), [;].
statement(while(Test, Body)) --> [while], expression(Test), block(Body).
statement(if(Test, Then, Else)) --> [if], expression(Test), block(Then), ( [else] -> block(Else) ; { Else = [] } ).
statement(def(Name, Parameters, Body)) --> [def, name(Name)], bracketed(parameter, Parameters), block(Body).

block(Statements) --> ['{'], statements(Statements), ['}'].

bracketed(Element, List) --> sequence(['('], Element, [','], [')'], List).

parameter(Name) --> [name(Name)].

expression(Tree) --> operation([[==, '!=', <, <=], [+, -], [*, /, '%']], Tree).

% Each level of operators groups to the left, and binds more loosely than the levels after it.
operation([], Tree) --> primary(Tree).
operation([Operators|Tighter], Tree) --> operation(Tighter, Left), operation_rest(Operators, Tighter, Left, Tree).

operation_rest(Operators, Tighter, Left, Tree) -->
    [Operator], { memberchk(Operator, Operators) }, !,
    operation(Tighter, Right),
    operation_rest(Operators, Tighter, binary(Operator, Left, Right), Tree).
operation_rest(_, _, Tree, Tree) --> [].

primary(constant(Value)) --> ( [number(Value)] | [text(Value)] ), !.
primary(call(Name, Arguments)) --> [name(Name)], bracketed(expression, Arguments), !.
primary(variable(Name)) --> [name(Name)].
primary(Tree) --> ['('], expression(Tree), [')'].

% Meaning. The state that the statements pass on is an assoc from names to values.

execute_all(Statements, Before, After) :- foldl(execute, Statements, Before, After).

execute(assign(Name, Tree), Before, After) :-
    value(Before, Tree, Value),
    put_assoc(Name, Before, Value, After).
execute(def(Name, Parameters, Body), Before, After) :-
    put_assoc(Name, Before, function(Parameters, Body), After).
execute(print(Trees), State, State) :-
    maplist(value(State), Trees, Values),
    atomic_list_concat(Values, ' ', Line),
    writeln(Line).
execute(return(Tree), State, _) :-
    value(State, Tree, Value),
    throw(returned(Value)).
execute(if(Test, Then, Else), Before, After) :-
    (   value(Before, Test, 0) -> execute_all(Else, Before, After) ; execute_all(Then, Before, After) ).
execute(while(Test, Body), Before, After) :-
    (   value(Before, Test, 0)
    ->  After = Before
    ;   execute_all(Body, Before, Next), execute(while(Test, Body), Next, After)
    ).

value(_, constant(Value), Value).
value(State, variable(Name), Value) :-
    (   get_assoc(Name, State, Found) -> Value = Found ; throw(imp(undefined(Name))) ).
value(State, binary(Operator, Left, Right), Value) :-
    maplist(value(State), [Left, Right], [A, B]),
    catch(operate(Operator, A, B, Result), error(evaluation_error(Problem), _), throw(imp(Problem))),
    Value = Result.
value(State, call(Name, Trees), Value) :-
    value(State, variable(Name), function(Parameters, Body)),
    maplist(value(State), Trees, Arguments),
    foldl([Parameter, Argument, In, Out]>>put_assoc(Parameter, In, Argument, Out), Parameters, Arguments, State, Local),
    catch((execute_all(Body, Local, _), Result = 0), returned(Result), true),
    Value = Result.

operate(Operator, A, B, Value) :-
    (   memberchk(Operator-Function, [(+)-(+), (-)-(-), (*)-(*), (/)-div, '%'-mod])
    ->  Expression =.. [Function, A, B], Value is Expression
    ;   memberchk(Operator-Test, [(==)-(=:=), '!='-(=\=), (<)-(<), (<=)-(=<)]),
        (   call(Test, A, B) -> Value = 1 ; Value = 0 )
    ).
