% An interpreter for Prolog with negation and conditionals, which counts the inferences of a proof.

solve(true, N, N) :- !.
solve((A, B), N0, N) :- !, solve(A, N0, N1), solve(B, N1, N).
solve((If -> Then ; Else), N0, N) :- !,
    (   solve(If, N0, N1)
    ->  solve(Then, N1, N)
    ;   solve(Else, N0, N)
    ).
solve(\+ Goal, N, N) :- !, \+ solve(Goal, 0, _).
solve(Goal, N, N) :- primitive(Goal), !, call(Goal).
solve(Goal, N0, N) :-
    definition(Goal, Body),
    N1 is N0 + 1,
    solve(Body, N1, N).

primitive(_ is _).
primitive(_ = _).
primitive(_ < _).
primitive(_ =< _).
primitive(_ =:= _).

definition(range(Low, High, []), High < Low).
definition(range(Low, High, [Low|Rest]), (Low =< High, Next is Low + 1, range(Next, High, Rest))).
definition(pick(X, [X|Xs], Xs), true).
definition(pick(X, [Y|Ys], [Y|Zs]), pick(X, Ys, Zs)).
definition(queens(N, Queens), (range(1, N, Rows), place(Rows, [], Queens))).
definition(place([], Queens, Queens), true).
definition(place(Rows, Placed, Queens),
    (pick(Row, Rows, Others), \+ attacks(Row, 1, Placed), place(Others, [Row|Placed], Queens))).
definition(attacks(Row, Distance, [Queen|Queens]),
    (abs(Row - Queen) =:= Distance -> true ; Next is Distance + 1, attacks(Row, Next, Queens))).
definition(join([], Ys, Ys), true).
definition(join([X|Xs], Ys, [X|Zs]), join(Xs, Ys, Zs)).
definition(backwards([], []), true).
definition(backwards([X|Xs], Ys), (backwards(Xs, Zs), join(Zs, [X], Ys))).

benchmark(result(Solutions, Inferences)) :-
    findall(Queens, solve(queens(10, Queens), 0, _), All),
    length(All, Solutions),
    solve((range(1, 1000, List), backwards(List, _)), 0, Inferences).
