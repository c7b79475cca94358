% Hindley-Milner type inference for a small functional language, run on a long generated module.

type(_, num(_), int).
type(Env, var(Name), Type) :- lookup(Name, Env, Scheme), instance(Scheme, Type).
type(Env, lam(Name, Body), fun(From, To)) :- type([Name-mono(From)|Env], Body, To).
type(Env, app(Function, Argument), To) :-
    type(Env, Function, Type),
    type(Env, Argument, From),
    unify_with_occurs_check(Type, fun(From, To)).
type(Env, if(Test, Then, Else), Type) :-
    type(Env, Test, bool),
    type(Env, Then, Type),
    type(Env, Else, Other),
    unify_with_occurs_check(Type, Other).
type(Env, let(Name, Value, Body), Type) :-
    type([Name-mono(Assumed)|Env], Value, Found),
    unify_with_occurs_check(Assumed, Found),
    monomorphic(Env, Fixed),
    type([Name-poly(Fixed, Found)|Env], Body, Type).

lookup(Name, [Name-Scheme|_], Scheme) :- !.
lookup(Name, [_|Env], Scheme) :- !, lookup(Name, Env, Scheme).
lookup(Name, [], mono(Type)) :- primitive(Name, Type).

instance(mono(Type), Type).
instance(poly(Fixed, General), Type) :- copy_term(Fixed-General, Fixed-Type).

monomorphic([], []).
monomorphic([_-mono(Type)|Env], [Type|Types]) :- monomorphic(Env, Types).
monomorphic([_-poly(_, _)|Env], Types) :- monomorphic(Env, Types).

primitive(nil, list(_)).
primitive(cons, fun(A, fun(list(A), list(A)))).
primitive(null, fun(list(_), bool)).
primitive(head, fun(list(A), A)).
primitive(tail, fun(list(A), list(A))).
primitive(plus, fun(int, fun(int, int))).

calls(Function, [], Function).
calls(Function, [Argument|Arguments], Call) :- calls(app(Function, Argument), Arguments, Call).

library(Body, let(fold, lam(f, lam(z, lam(xs, if(app(var(null), var(xs)), var(z), Step)))), let(map, Map, Body))) :-
    calls(var(fold), [var(f), var(z), app(var(tail), var(xs))], Rest),
    calls(var(f), [app(var(head), var(xs)), Rest], Step),
    calls(var(fold), [lam(x, app(var(cons), app(var(g), var(x)))), var(nil)], Fold),
    Map = lam(g, Fold).

% Each function maps the one before it over a list, and sums the result.
functions(Last, Last, var(f(Last))) :- !.
functions(I, Last, let(f(J), lam(n, Sum), Rest)) :-
    J is I + 1,
    calls(var(cons), [var(n), var(nil)], List),
    calls(var(map), [var(f(I)), List], Mapped),
    calls(var(fold), [var(plus), num(I), Mapped], Sum),
    functions(J, Last, Rest).

module_type(Size, Type) :-
    functions(0, Size, Functions),
    library(let(f(0), lam(x, var(x)), Functions), Module),
    type([], Module, Type).

benchmark(Distinct) :- findall(Type, (between(1, 230, Size), module_type(Size, Type)), Types), sort(Types, Distinct).
