% Lazy graph reduction of combinators. An application is ap(Function, Argument, Value), and binding
% Value once it is known shares the work among all that point to the node.

compile(lam(X, Body), Code) :- !, compile(Body, Inner), abstract(X, Inner, Code).
compile([Function|Arguments], Code) :- !, compile(Function, Head), compile_call(Arguments, Head, Code).
compile(Atomic, Atomic).

compile_call([], Code, Code).
compile_call([Argument|Arguments], Head, Code) :-
    compile(Argument, Compiled),
    compile_call(Arguments, ap(Head, Compiled, _), Code).

abstract(X, X, i) :- !.
abstract(X, ap(F, A, _), Code) :- !, abstract(X, F, G), abstract(X, A, B), combine(G, B, Code).
abstract(_, Constant, ap(k, Constant, _)).

combine(ap(k, F, _), ap(k, A, _), ap(k, ap(F, A, _), _)) :- !.
combine(ap(k, F, _), i, F) :- !.
combine(ap(k, F, _), A, ap(ap(b, F, _), A, _)) :- !.
combine(F, ap(k, A, _), ap(ap(c, F, _), A, _)) :- !.
combine(F, A, ap(ap(s, F, _), A, _)).

% A value is a number, or a combinator with too few arguments, the last one first.
reduce(ap(Function, Argument, Value), Result) :- !,
    (   var(Value)
    ->  reduce(Function, partial(Name, Arguments)),
        saturate(Name, [Argument|Arguments], Value)
    ;   true
    ),
    Result = Value.
reduce(Number, Number) :- integer(Number), !.
reduce(Name, partial(Name, [])).

saturate(Name, Arguments, Value) :- contract(Name, Arguments, Graph), !, reduce(Graph, Value).
saturate(Name, Arguments, partial(Name, Arguments)).

contract(i, [X], X).
contract(k, [_, X], X).
contract(s, [X, G, F], ap(ap(F, X, _), ap(G, X, _), _)).
contract(b, [X, G, F], ap(F, ap(G, X, _), _)).
contract(c, [X, G, F], ap(ap(F, X, _), G, _)).
contract(y, [F], ap(F, ap(y, F, _), _)).
contract(if, [Else, Then, Test], Branch) :- reduce(Test, N), ( N =:= 0 -> Branch = Else ; Branch = Then ).
contract(add, [B, A], C) :- reduce(A, M), reduce(B, N), C is M + N.
contract(sub, [B, A], C) :- reduce(A, M), reduce(B, N), C is M - N.
contract(less, [B, A], C) :- reduce(A, M), reduce(B, N), ( M < N -> C = 1 ; C = 0 ).

takeuchi([y, lam(tak, lam(p, lam(q, lam(r,
    [if, [less, q, p],
         [tak, [tak, [sub, p, 1], q, r], [tak, [sub, q, 1], r, p], [tak, [sub, r, 1], p, q]],
         r]))))]).

benchmark(Values) :-
    takeuchi(Tak),
    findall(Value, (between(4, 7, Z), compile([Tak, 15, 10, Z], Graph), reduce(Graph, Value)), Values).
