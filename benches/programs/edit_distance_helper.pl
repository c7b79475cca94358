% Edit distance, with the cost of a replacement in a helper of two clauses.
%swi :- table distance/3.
distance(0, J, J).
distance(I, 0, I) :- I > 0.
distance(I, J, D) :-
    I > 0, J > 0,
    I1 is I - 1, J1 is J - 1,
    distance(I1, J, Deleted),
    distance(I, J1, Inserted),
    distance(I1, J1, Replaced),
    first(I, A), second(J, B),
    cost(A, B, Cost),
    D is min(min(Deleted, Inserted) + 1, Replaced + Cost).

cost(A, A, 0).
cost(A, B, 1) :- A \== B.
