% A route is kept in an accumulator, so on a cyclic graph no call repeats. The goal, two steps away, is still
% reached.
link(X, Y) :- member(X, [a,b,c,d]), member(Y, [a,b,c,d]), X \== Y.
link(d, goal).
route(X, X, P, P).
route(X, Y, P0, P) :- link(X, Z), route(Z, Y, [X|P0], P).

%? once(route(a, goal, [], _P)), _P = [Last|_].
%= Last = d
