% Random numbers
%
% The same run draws the same numbers, until it calls set_random(seed(random)).

%! set_random(+Option)
%  Starts the sequence anew, from `seed(Integer)` or, with `seed(random)`, from the time.
set_random(Option) :-
    (   Option == seed(random) -> get_time(Now), Seed is truncate(Now * 1000000)
    ;   Option = seed(Seed) -> true
    ;   domain_error(random_option, Option)
    ),
    '$seed'(Seed).

%! random(-Float)
%  Float lies between 0 and 1.
random(Float) :- Float is random_float.

%! random(+Low, +High, -Number)
%  Number is from Low up to High, which is left out. It is an integer if they both are.
random(Low, High, Number) :-
    (   integer(Low), integer(High)
    ->  Last is High - 1, random_between(Low, Last, Number)
    ;   Number is Low + (High - Low) * random_float
    ).

%! random_between(+Low, +High, -Integer)
%  Integer is from Low to High.
random_between(Low, High, Integer) :-
    must_be(integer, Low),
    must_be(integer, High),
    Low =< High,
    Integer is Low + random(High - Low + 1).

%! random_member(-Item, +List)
%  Item is one of List.
random_member(Item, List) :- random_select(Item, List, _).

%! random_select(-Item, +List, -Rest)
%  Item is one of List, and Rest has the others.
random_select(Item, List, Rest) :-
    must_be(list, List),
    length(List, Length),
    random_between(1, Length, Index),
    nth1(Index, List, Item, Rest).

%! random_permutation(+List, -Permuted)
%  Permuted has the items of List in some order.
random_permutation(List, Permuted) :-
    must_be(list, List),
    '$random_keys'(List, Pairs),
    keysort(Pairs, Sorted),
    pairs_values(Sorted, Permuted).

'$random_keys'([], []).
'$random_keys'([Item|Items], [Key-Item|Pairs]) :- random(Key), '$random_keys'(Items, Pairs).

%! maybe(+Probability)
%  Succeeds with Probability.
maybe(Probability) :- random_float < Probability.

%! maybe
%  Succeeds half of the time.
maybe :- maybe(0.5).

%! maybe(+Chances, +Total)
%  Succeeds so many times out of Total.
maybe(Chances, Total) :- random(Total) < Chances.

%! randseq(+Count, +High, -Integers)
%  Integers has Count different ones from 1 to High, in some order.
randseq(Count, High, Integers) :- randset(Count, High, Set), random_permutation(Set, Integers).

%! randset(+Count, +High, -Set)
%  Set is an ordered set of Count integers from 1 to High.
randset(Count, High, Set) :- must_be(nonneg, Count), Count =< High, '$draw'(Count, High, t, Drawn), assoc_to_keys(Drawn, Set).

% Floyd's method, which draws just Count times.
'$draw'(0, _, Drawn, Drawn) :- !.
'$draw'(Count, High, Drawn0, Drawn) :-
    Fewer is Count - 1, Top is High - Fewer,
    random_between(1, Top, Integer),
    (   get_assoc(Integer, Drawn0, _) -> put_assoc(Top, Drawn0, true, Drawn1) ; put_assoc(Integer, Drawn0, true, Drawn1) ),
    '$draw'(Fewer, High, Drawn1, Drawn).
