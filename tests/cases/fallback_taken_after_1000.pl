% A default is not taken while an earlier clause is still running, however many answers that clause rejects.
:- table reach/2.
edge(X, Y) :- between(1, 2000, X), Y is X mod 2000 + 1.
reach(X, Y) :- edge(X, Y).
reach(X, Y) :- reach(X, Z), edge(Z, Y).
depot(1500).
supplier(X, D) :- reach(X, D), depot(D).
supplier(_, none).

%? once(supplier(1000, D))
%= D = 1500
%? once(supplier(1, D))
%= D = 1500
