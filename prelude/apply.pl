% Applying a goal to lists

:- meta_predicate
    maplist(1, ?), maplist(2, ?, ?), maplist(3, ?, ?, ?), maplist(4, ?, ?, ?, ?), convlist(2, +, -),
    foldl(3, +, +, -), foldl(4, +, +, +, -), foldl(5, +, +, +, +, -), scanl(3, +, +, -), scanl(4, +, +, +, -),
        foldl(6, +, +, +, +, +, -),
include(1, +, -), exclude(1, +, -), partition(1, +, -, -), partition(2, +, -, -, -), apply(:, +),
    >>(?, 0), >>(?, 0, ?), >>(?, 0, ?, ?), >>(?, 0, ?, ?, ?), >>(?, 0, ?, ?, ?, ?), >>(?, 0, ?, ?, ?, ?, ?),
    >>(?, 0, ?, ?, ?, ?, ?, ?), /(?, 0), /(?, 1, ?), /(?, 2, ?, ?), /(?, 3, ?, ?, ?).

%! maplist(:Goal, ?As)
%  Goal holds of each item.
maplist(Goal, As) :- '$maplist'(As, Goal).

'$maplist'([], _).
'$maplist'([A|As], Goal) :- call(Goal, A), '$maplist'(As, Goal).

%! maplist(:Goal, ?As, ?Bs)
%  Goal holds of the items at each position of two lists.
maplist(Goal, As, Bs) :- '$maplist'(As, Bs, Goal).

'$maplist'([], [], _).
'$maplist'([A|As], [B|Bs], Goal) :- call(Goal, A, B), '$maplist'(As, Bs, Goal).

%! maplist(:Goal, ?As, ?Bs, ?Cs)
%  Goal holds of the items at each position of three lists.
maplist(Goal, As, Bs, Cs) :- '$maplist'(As, Bs, Cs, Goal).

'$maplist'([], [], [], _).
'$maplist'([A|As], [B|Bs], [C|Cs], Goal) :- call(Goal, A, B, C), '$maplist'(As, Bs, Cs, Goal).

%! maplist(:Goal, ?As, ?Bs, ?Cs, ?Ds)
%  Goal holds of the items at each position of four lists.
maplist(Goal, As, Bs, Cs, Ds) :- '$maplist'(As, Bs, Cs, Ds, Goal).

'$maplist'([], [], [], [], _).
'$maplist'([A|As], [B|Bs], [C|Cs], [D|Ds], Goal) :- call(Goal, A, B, C, D), '$maplist'(As, Bs, Cs, Ds, Goal).

%! convlist(:Goal, +As, -Bs)
%  As maplist/3, but leaves out the items on which Goal fails.
convlist(Goal, As, Bs) :- '$convlist'(As, Bs, Goal).

'$convlist'([], [], _).
'$convlist'([A|As], Results, Goal) :-
    (   call(Goal, A, B) -> Results = [B|Bs] ; Results = Bs ),
    '$convlist'(As, Bs, Goal).

%! foldl(:Goal, ?As, ?Start, ?End)
%  Takes Start to End by call(Goal, A, Before, After) for each item, from the left.
foldl(Goal, As, Start, End) :- '$foldl'(As, Goal, Start, End).

'$foldl'([], _, End, End).
'$foldl'([A|As], Goal, Start, End) :- call(Goal, A, Start, Next), '$foldl'(As, Goal, Next, End).

%! foldl(:Goal, ?As, ?Bs, ?Start, ?End)
%  As foldl/4, over two lists.
foldl(Goal, As, Bs, Start, End) :- '$foldl'(As, Bs, Goal, Start, End).

'$foldl'([], [], _, End, End).
'$foldl'([A|As], [B|Bs], Goal, Start, End) :- call(Goal, A, B, Start, Next), '$foldl'(As, Bs, Goal, Next, End).

%! foldl(:Goal, ?As, ?Bs, ?Cs, ?Start, ?End)
%  As foldl/4, over three lists.
foldl(Goal, As, Bs, Cs, Start, End) :- '$foldl'(As, Bs, Cs, Goal, Start, End).

'$foldl'([], [], [], _, End, End).
'$foldl'([A|As], [B|Bs], [C|Cs], Goal, Start, End) :-
    call(Goal, A, B, C, Start, Next),
    '$foldl'(As, Bs, Cs, Goal, Next, End).

%! foldl(:Goal, ?As, ?Bs, ?Cs, ?Ds, ?Start, ?End)
%  As foldl/4, over four lists.
foldl(Goal, As, Bs, Cs, Ds, Start, End) :- '$foldl'(As, Bs, Cs, Ds, Goal, Start, End).

'$foldl'([], [], [], [], _, End, End).
'$foldl'([A|As], [B|Bs], [C|Cs], [D|Ds], Goal, Start, End) :-
    call(Goal, A, B, C, D, Start, Next),
    '$foldl'(As, Bs, Cs, Ds, Goal, Next, End).

%! scanl(:Goal, ?As, ?Start, ?Values)
%  Values has Start and each value that foldl/4 passes through.
scanl(Goal, As, Start, [Start|Values]) :- '$scanl'(As, Goal, Start, Values).

'$scanl'([], _, _, []).
'$scanl'([A|As], Goal, Start, [Next|Values]) :- call(Goal, A, Start, Next), '$scanl'(As, Goal, Next, Values).

%! scanl(:Goal, ?As, ?Bs, ?Start, ?Values)
%  As scanl/4, over two lists.
scanl(Goal, As, Bs, Start, [Start|Values]) :- '$scanl'(As, Bs, Goal, Start, Values).

'$scanl'([], [], _, _, []).
'$scanl'([A|As], [B|Bs], Goal, Start, [Next|Values]) :-
    call(Goal, A, B, Start, Next),
    '$scanl'(As, Bs, Goal, Next, Values).

%! include(:Test, +List, -Passed)
%  Passed has the items of List that pass Test.
include(Test, List, Passed) :- '$partition'(List, Test, Passed, _).

%! exclude(:Test, +List, -Failed)
%  Failed has the items of List that fail Test.
exclude(Test, List, Failed) :- '$partition'(List, Test, _, Failed).

%! partition(:Test, +List, -Passed, -Failed)
%  Splits List into the items that pass Test and those that fail it.
partition(Test, List, Passed, Failed) :- '$partition'(List, Test, Passed, Failed).

'$partition'([], _, [], []).
'$partition'([Item|Items], Test, Passed, Failed) :-
    (   call(Test, Item)
    ->  Passed = [Item|Others], '$partition'(Items, Test, Others, Failed)
    ;   Failed = [Item|Others], '$partition'(Items, Test, Passed, Others)
    ).

%! partition(:Compare, +List, -Less, -Equal, -Greater)
%  Splits List by the order, `<`, `=` or `>`, that call(Compare, Item, Order) gives.
partition(Compare, List, Less, Equal, Greater) :- '$partition'(List, Compare, Less, Equal, Greater).

'$partition'([], _, [], [], []).
'$partition'([Item|Items], Compare, Less, Equal, Greater) :-
    call(Compare, Item, Order),
    (   Order == (<) -> Less = [Item|Rest], '$partition'(Items, Compare, Rest, Equal, Greater)
    ;   Order == (=) -> Equal = [Item|Rest], '$partition'(Items, Compare, Less, Rest, Greater)
    ;   Order == (>) -> Greater = [Item|Rest], '$partition'(Items, Compare, Less, Equal, Rest)
    ;   must_be(oneof([<, =, >]), Order)
    ).

%! apply(:Goal, +Arguments)
%  Calls Goal with a list of further arguments.
apply(Goal, Arguments) :- '$extend'(Goal, Arguments, Call), call(Call).

%! >>(+Parameters, :Body)
%  A lambda, `[X, Y]>>Body`, is copied for each call, but for the variables of Free in `{Free}/[X, Y]>>Body`.
>>(Parameters, Body) :- '$lambda'(Parameters, Body, [], Goal), call(Goal).

%! >>(+Parameters, :Body, ?A)
%  Calls a lambda on one argument. Arguments beyond the parameters are added to Body.
>>(Parameters, Body, A) :- '$lambda'(Parameters, Body, [A], Goal), call(Goal).

%! >>(+Parameters, :Body, ?A, ?B)
%  Calls a lambda on two arguments.
>>(Parameters, Body, A, B) :- '$lambda'(Parameters, Body, [A, B], Goal), call(Goal).

%! >>(+Parameters, :Body, ?A, ?B, ?C)
%  Calls a lambda on three arguments.
>>(Parameters, Body, A, B, C) :- '$lambda'(Parameters, Body, [A, B, C], Goal), call(Goal).

%! >>(+Parameters, :Body, ?A, ?B, ?C, ?D)
%  Calls a lambda on four arguments.
>>(Parameters, Body, A, B, C, D) :- '$lambda'(Parameters, Body, [A, B, C, D], Goal), call(Goal).

%! >>(+Parameters, :Body, ?A, ?B, ?C, ?D, ?E)
%  Calls a lambda on five arguments.
>>(Parameters, Body, A, B, C, D, E) :- '$lambda'(Parameters, Body, [A, B, C, D, E], Goal), call(Goal).

%! >>(+Parameters, :Body, ?A, ?B, ?C, ?D, ?E, ?F)
%  Calls a lambda on six arguments.
>>(Parameters, Body, A, B, C, D, E, F) :- '$lambda'(Parameters, Body, [A, B, C, D, E, F], Goal), call(Goal).

%! /(+Free, :Goal)
%  `{Free}/Goal` is the lambda `{Free}/[]>>Goal`.
/(Free, Goal) :- '$lambda'(Free/[], Goal, [], Call), call(Call).

%! /(+Free, :Goal, ?A)
%  Calls `{Free}/Goal` on one argument.
/(Free, Goal, A) :- '$lambda'(Free/[], Goal, [A], Call), call(Call).

%! /(+Free, :Goal, ?A, ?B)
%  Calls `{Free}/Goal` on two arguments.
/(Free, Goal, A, B) :- '$lambda'(Free/[], Goal, [A, B], Call), call(Call).

%! /(+Free, :Goal, ?A, ?B, ?C)
%  Calls `{Free}/Goal` on three arguments.
/(Free, Goal, A, B, C) :- '$lambda'(Free/[], Goal, [A, B, C], Call), call(Call).
