% The examples for the rules of order in docs/tabling.md.

% Counts upwards until it meets Wanted. The last clause is a default.
pick(Wanted, found) :- count(0, Wanted).
pick(_, default).

count(N, Wanted) :- N =:= Wanted.
count(N, Wanted) :- N =\= Wanted, member(Step, [1, 2]), M is N + Step, count(M, Wanted).

% Each call is larger than the last.
grows(X) :- grows(f(X)).
grows(f(f(a))).

% Backtracking never gets past the trees whose left branch is a leaf.
tree(leaf).
tree(fork(Left, Right)) :- tree(Left), tree(Right).
