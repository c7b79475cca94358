% A deterministic small-step evaluator ends, though its calls keep growing and the general call has infinitely
% many answers.
value(z).
value(s(X)) :- value(X).
step(add(z, Y), Y).
step(add(s(X), Y), s(add(X, Y))).
step(add(add(A, B), Y), add(X, Y)) :- step(add(A, B), X).
step(mul(z, _), z).
step(mul(s(X), Y), add(Y, mul(X, Y))).
step(s(X), s(Y)) :- step(X, Y).
eval(V, V) :- value(V).
eval(E, V) :- step(E, F), eval(F, V).

peano(0, z) :- !.
peano(N, s(P)) :- M is N - 1, peano(M, P).
int(z, 0).
int(s(P), N) :- int(P, M), N is M + 1.
times(A, B, C) :- peano(A, X), peano(B, Y), once(eval(mul(X, Y), V)), int(V, C).

%? times(5, 5, C)
%= C = 25
%? times(20, 3, C)
%= C = 60
