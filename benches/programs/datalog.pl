% Each question is named after its workload.

needs(Package, Needed) :- dep(Package, Needed).
needs(Package, Needed) :- needs(Package, Between), dep(Between, Needed).

:- table hops(_, _, min).
hops(Package, Needed, 1) :- dep(Package, Needed).
hops(Package, Needed, Hops) :- hops(Package, Between, Fewer), dep(Between, Needed), Hops is Fewer + 1.

is_live(Variable, Point) :- var_used_at(Variable, Point).
is_live(Variable, Point) :- is_live(Variable, Next), cfg_edge(Point, Next), \+ var_defined_at(Variable, Point).

flows(From, To) :- transfer(From, To).
flows(From, To) :- flows(From, Between), transfer(Between, To), To > 0.

closure(R) :- aggregate_all(count, needs(_, _), R).
reverse(R) :- aggregate_all(count, needs(_, libc6), R).
mutual(R) :- aggregate_all(count, (needs(A, B), needs(B, A), A @< B), R).
join(R) :- aggregate_all(count, (pkg(A, python, _), pkg(B, libs, _), dep(A, B)), R).
negation(R) :- aggregate_all(count, (pkg(P, _, _), \+ needs(P, libc6)), R).
distances(R) :- aggregate_all(sum(Hops), hops(_, _, Hops), R).
liveness(R) :- aggregate_all(count, is_live(_, _), R).
accounts(R) :- aggregate_all(count, flows(_, _), R).

% The closure, and then again after each of twenty changes: ten edges go, and then come back.
updates(R) :-
    closure(_),
    findall(A-B, limit(10, (dep(A, B), sub_atom(A, _, _, 0, '777'))), Edges),
    forall(member(A-B, Edges), (retract(dep(A, B)), closure(_))),
    forall(member(A-B, Edges), (assertz(dep(A, B)), closure(_))),
    closure(R).
