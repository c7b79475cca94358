% Edit distance, with one clause for equal letters and one for unequal ones.
%swi :- table distance/3.
distance(0, J, J).
distance(I, 0, I) :- I > 0.
distance(I, J, D) :-
    I > 0, J > 0,
    first(I, A), second(J, A),
    I1 is I - 1, J1 is J - 1,
    distance(I1, J1, D).
distance(I, J, D) :-
    I > 0, J > 0,
    first(I, A), second(J, B), A \== B,
    I1 is I - 1, J1 is J - 1,
    distance(I1, J, Deleted),
    distance(I, J1, Inserted),
    distance(I1, J1, Replaced),
    D is min(min(Deleted, Inserted), Replaced) + 1.
