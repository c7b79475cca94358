% Andersen's analysis of the statements X = &Y, X = Y, X = *Y and *X = Y.
%swi :- table points_to/2 as subsumptive.
points_to(X, Y) :- address(X, Y).
points_to(X, Z) :- assign(X, Y), points_to(Y, Z).
points_to(X, W) :- load(X, Y), points_to(Y, Z), points_to(Z, W).
points_to(Z, W) :- store(X, Y), points_to(X, Z), points_to(Y, W).
