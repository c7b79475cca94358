% Once a rule with a side effect is retracted, the predicates above it are tabled again.
%with --max-memory 1G
%swi :- table path/2.
:- dynamic edge/2.
edge(a, b). edge(b, a).
path(X, Y) :- path(X, Z), edge(Z, Y).
path(X, Y) :- edge(X, Y).
spy :- asserta((edge(_, _) :- flag(calls, N, N + 1), fail)).
nospy :- retract((edge(_, _) :- flag(_, _, _), fail)).

%? path(a, X)
%= X = a
%= X = b
%? spy, once(edge(a, _)), nospy, path(a, X)
%= X = a
%= X = b
