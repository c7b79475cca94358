% Two variables keep their standard order inside a tabled predicate.
rank(0, A, B, O) :- compare(O, A, B).
rank(N, A, B, O) :- N > 0, M is N - 1, rank(M, A, B, O), rank(M, A, B, O).

%? msort([_X, _Y], [_Lo, _Hi]), rank(1, _Lo, _Hi, Up), rank(1, _Hi, _Lo, Down).
%= Up = (<), Down = (>)
