% distance(I, J, D): D edits turn the first I letters of one string into the first J of the other.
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
    ( A == B -> Cost = 0 ; Cost = 1 ),
    D is min(min(Deleted, Inserted) + 1, Replaced + Cost).
