concatenate([], Ys, Ys).
concatenate([X|Xs], Ys, [X|Zs]) :- concatenate(Xs, Ys, Zs).

naive_reverse([], []).
naive_reverse([X|Xs], Zs) :- naive_reverse(Xs, Ys), concatenate(Ys, [X], Zs).

% Reverses a list of 30 numbers again and again, and gives the first number of the last result.
reversals(Times, First) :-
    numlist(1, 30, List),
    forall(between(2, Times, _), naive_reverse(List, _)),
    naive_reverse(List, [First|_]).
