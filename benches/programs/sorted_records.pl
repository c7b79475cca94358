% Writes records as text, reads them back with a grammar, and orders them with a merge sort.

text(0, _) --> !.
text(N, Seed0) -->
    { Seed is (Seed0 * 1103515245 + 12345) mod 1000000007, Key is Seed mod 100000, M is N - 1 },
    written(Key), ", ", written(N), "\n",
    text(M, Seed).

written(Number) --> { number_codes(Number, Codes) }, literal(Codes).

literal([]) --> [].
literal([Code|Codes]) --> [Code], literal(Codes).

records([Record|Records]) --> record(Record), !, records(Records).
records([]) --> [].

record(Key-Value) --> natural(Key), ",", spaces, natural(Value), "\n".

natural(Number) --> digit(First), more_digits(First, Number).

more_digits(Sum0, Number) --> digit(Digit), !, { Sum is Sum0 * 10 + Digit }, more_digits(Sum, Number).
more_digits(Number, Number) --> [].

digit(Digit) --> [Code], { Code >= 0'0, Code =< 0'9, Digit is Code - 0'0 }.

spaces --> " ", !, spaces.
spaces --> [].

merge_sort([], []) :- !.
merge_sort([X], [X]) :- !.
merge_sort(List, Sorted) :-
    halves(List, Left, Right),
    merge_sort(Left, SortedLeft),
    merge_sort(Right, SortedRight),
    merged(SortedLeft, SortedRight, Sorted).

halves([], [], []).
halves([X|Xs], [X|Left], Right) :- halves(Xs, Right, Left).

merged([], Ys, Ys) :- !.
merged(Xs, [], Xs) :- !.
merged([X|Xs], [Y|Ys], [X|Zs]) :- X @=< Y, !, merged(Xs, [Y|Ys], Zs).
merged(Xs, [Y|Ys], [Y|Zs]) :- merged(Xs, Ys, Zs).

checksum([], Sum, Sum).
checksum([Key-Value|Records], Sum0, Sum) :- Sum1 is (Sum0 * 31 + Key + Value) mod 1000003, checksum(Records, Sum1, Sum).

benchmark(Sum) :-
    phrase(text(130000, 1), Codes),
    phrase(records(Records), Codes),
    merge_sort(Records, Sorted),
    checksum(Sorted, 0, Sum).
