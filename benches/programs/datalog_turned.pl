% The questions of datalog.pl, with their clauses, goals and arguments in other orders.

needed(Needed, Package) :- dep(Package, Between), needed(Needed, Between).
needed(Needed, Package) :- dep(Package, Needed).

:- table hops(min, _, _).
hops(Hops, Needed, Package) :- dep(Package, Between), hops(Fewer, Needed, Between), Hops is 1 + Fewer.
hops(1, Needed, Package) :- dep(Package, Needed).

is_live(Point, Variable) :- cfg_edge(Point, Next), is_live(Next, Variable), \+ var_defined_at(Variable, Point).
is_live(Point, Variable) :- var_used_at(Variable, Point).

flows(To, From) :- transfer(Between, To), To > 0, flows(Between, From).
flows(To, From) :- transfer(From, To).

closure(R) :- aggregate_all(count, needed(_, _), R).
reverse(R) :- aggregate_all(count, needed(libc6, _), R).
mutual(R) :- aggregate_all(count, (needed(A, B), B @> A, needed(B, A)), R).
join(R) :- aggregate_all(count, (pkg(B, libs, _), dep(A, B), pkg(A, python, _)), R).
negation(R) :- aggregate_all(count, (pkg(P, _, _), \+ needed(libc6, P)), R).
distances(R) :- aggregate_all(sum(Hops), hops(Hops, _, _), R).
liveness(R) :- aggregate_all(count, is_live(_, _), R).
accounts(R) :- aggregate_all(count, flows(_, _), R).
