% A default is not taken while a chain of calls is still running, whatever its length and the memory limit.
search(Goal, Goal, Goal).
search(N, Goal, R) :- N \== Goal, next(N, M), search(M, Goal, R).
search(_, _, none).
next(N, M) :- M is N + 1.

%? once(search(0, 300000, R))
%= R = 300000
%? once(search(0, 1100000, R))
%= R = 1100000
