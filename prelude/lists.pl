% Lists

:- meta_predicate max_member(2, -, +), min_member(2, -, +), predsort(3, +, -).

%! length(?List, ?Length)
%  List has Length items. With both open, it gives longer and longer lists.
length(List, Length) :-
    '$length'(List, Length, Open),
    (   Open = Count-Tail
    ->  '$lengthen'(Tail, Count, Length)
    ;   true
    ).

'$lengthen'([], Length, Length).
'$lengthen'([_|Tail], Count, Length) :- Next is Count + 1, '$lengthen'(Tail, Next, Length).

%! proper_length(@List, -Length)
%  List is a proper list of Length items.
proper_length(List, Length) :- is_list(List), length(List, Length).

%! same_length(?A, ?B)
%  A and B are lists with equally many items.
same_length([], []).
same_length([_|As], [_|Bs]) :- same_length(As, Bs).

%! member(?Item, ?List)
%  Item is in List.
member(Item, [First|Rest]) :- '$member'(Rest, First, Item).

% Looking one item ahead lets the index tell the last one, which then leaves no choice.
'$member'(_, Item, Item).
'$member'([Next|Rest], _, Item) :- '$member'(Rest, Next, Item).

%! append(?Front, ?Back, ?List)
%  List is Front followed by Back.
append([], List, List).
append([Item|Front], Back, [Item|List]) :- append(Front, Back, List).

%! append(+Lists, ?List)
%  List is all of Lists, one after the other.
append(Lists, List) :- must_be(list, Lists), '$append_all'(Lists, List).

'$append_all'([], []).
'$append_all'([Front|Lists], List) :- append(Front, Back, List), '$append_all'(Lists, Back).

%! prefix(?Front, ?List)
%  List begins with Front.
prefix(Front, List) :- append(Front, _, List).

%! select(?Item, ?List, ?Rest)
%  Rest is List without one occurrence of Item.
select(Item, [First|Others], Rest) :- '$select'(Others, First, Item, Rest).

'$select'(Rest, Item, Item, Rest).
'$select'([Next|Others], First, Item, [First|Rest]) :- '$select'(Others, Next, Item, Rest).

%! selectchk(?Item, +List, -Rest)
%  Rest is List without the first occurrence of Item.
selectchk(Item, List, Rest) :- select(Item, List, Found), !, Rest = Found.

%! select(?Old, ?List, ?New, ?Changed)
%  Changed is List with New in the place of one occurrence of Old.
select(Old, [Old|Rest], New, [New|Rest]).
select(Old, [Item|List], New, [Item|Changed]) :- select(Old, List, New, Changed).

%! selectchk(?Old, ?List, ?New, ?Changed)
%  Changed is List with New in the place of the first occurrence of Old.
selectchk(Old, List, New, Changed) :- select(Old, List, New, Changed), !.

%! nextto(?A, ?B, ?List)
%  B comes right after A in List.
nextto(A, B, [A, B|_]).
nextto(A, B, [_|List]) :- nextto(A, B, List).

%! delete(+List, @Item, -Rest)
%  Rest is List without the items that unify with Item.
delete([], _, []).
delete([First|List], Item, Rest) :-
    (   First \= Item -> Rest = [First|Kept] ; Rest = Kept ),
    delete(List, Item, Kept).

%! nth0(?Index, ?List, ?Item)
%  Item is at Index in List, counting from 0.
nth0(Index, List, Item) :-
    (   var(Index)
    ->  List = [First|Rest], '$position'(Rest, First, Item, 0, Index)
    ;   '$nth'(Index, 0, List, Item)
    ).

%! nth1(?Index, ?List, ?Item)
%  Item is at Index in List, counting from 1.
nth1(Index, List, Item) :-
    (   var(Index)
    ->  List = [First|Rest], '$position'(Rest, First, Item, 1, Index)
    ;   '$nth'(Index, 1, List, Item)
    ).

'$position'(_, Item, Item, Index, Index).
'$position'([Next|Rest], _, Item, Here, Index) :- There is Here + 1, '$position'(Rest, Next, Item, There, Index).

%! nth0(?Index, ?List, ?Item, ?Rest)
%  Item is at Index in List, counting from 0, and Rest is the other items.
nth0(Index, List, Item, Rest) :- '$nth'(Index, 0, List, Item, Rest).

%! nth1(?Index, ?List, ?Item, ?Rest)
%  Item is at Index in List, counting from 1, and Rest is the other items.
nth1(Index, List, Item, Rest) :- '$nth'(Index, 1, List, Item, Rest).

'$nth'(Index, Base, List, Item, Rest) :-
    (   var(Index)
    ->  '$take_any'(List, Item, Rest, Base, Index)
    ;   must_be(nonneg, Index), Skip is Index - Base, Skip >= 0, '$take_at'(Skip, List, Item, Rest)
    ).

'$take_any'([Item|Rest], Item, Rest, Index, Index).
'$take_any'([First|List], Item, [First|Rest], Here, Index) :-
    There is Here + 1,
    '$take_any'(List, Item, Rest, There, Index).

'$take_at'(Skip, [First|List], Item, Rest) :-
    (   Skip =:= 0
    ->  Item = First, Rest = List
    ;   Rest = [First|Others], Fewer is Skip - 1, '$take_at'(Fewer, List, Item, Others)
    ).

%! last(?List, ?Last)
%  Last is the last item of List.
last([First|Rest], Last) :- '$last'(Rest, First, Last).

'$last'([], Last, Last).
'$last'([Next|Rest], _, Last) :- '$last'(Rest, Next, Last).

%! reverse(?List, ?Reversed)
%  Reversed has the items of List in the opposite order.
reverse(List, Reversed) :- '$reversed'(List, Result), '$reverse'(Result, List, Reversed).

'$reverse'(whole(Reversed), _, Reversed).
'$reverse'(open, List, Reversed) :- '$reverse'(List, Reversed, [], Reversed).

% The second argument counts the items off, so that the search ends when only Reversed is given.
'$reverse'([], [], Reversed, Reversed).
'$reverse'([Item|List], [_|Bound], Seen, Reversed) :- '$reverse'(List, Bound, [Item|Seen], Reversed).

%! permutation(?List, ?Permuted)
%  Permuted has the items of List in some order.
permutation(List, Permuted) :-
    (   is_list(List) -> same_length(List, Permuted) ; same_length(Permuted, List) ),
    '$permute'(List, Permuted).

'$permute'([], []).
'$permute'([Item|Items], [First|Permuted]) :- '$select'(Items, Item, First, Rest), '$permute'(Rest, Permuted).

%! flatten(+Nested, -List)
%  List has the items of Nested, and of the lists within it at any depth.
flatten(Nested, List) :- '$flatten'(Nested, Flat, []), List = Flat.

'$flatten'(Term, List, Rest) :-
    (   var(Term) -> List = [Term|Rest]
    ;   Term == [] -> List = Rest
    ;   Term = [First|Others] -> '$flatten'(First, List, Middle), '$flatten'(Others, Middle, Rest)
    ;   List = [Term|Rest]
    ).

%! clumped(+List, -Runs)
%  Runs has a pair Item-Count for each run of identical items in List.
clumped([], []).
clumped([Item|List], [Item-Count|Runs]) :- '$run'(List, Item, 1, Count, Rest), clumped(Rest, Runs).

'$run'(List, Item, Seen, Count, Rest) :-
    (   List = [Next|Others], Next == Item
    ->  More is Seen + 1, '$run'(Others, Item, More, Count, Rest)
    ;   Count = Seen, Rest = List
    ).

%! sum_list(+Numbers, -Sum)
%  Sum is the sum of Numbers.
sum_list(Numbers, Sum) :- '$sum'(Numbers, 0, Sum).

'$sum'([], Sum, Sum).
'$sum'([Number|Numbers], Sum0, Sum) :- Sum1 is Sum0 + Number, '$sum'(Numbers, Sum1, Sum).

%! sumlist(+Numbers, -Sum)
%  An older name of sum_list/2.
sumlist(Numbers, Sum) :- sum_list(Numbers, Sum).

%! max_list(+Numbers, -Max)
%  Max is the greatest of Numbers.
max_list([Number|Numbers], Max) :- '$max'(Numbers, Number, Max).

'$max'([], Max, Max).
'$max'([Number|Numbers], Max0, Max) :- Max1 is max(Max0, Number), '$max'(Numbers, Max1, Max).

%! min_list(+Numbers, -Min)
%  Min is the least of Numbers.
min_list([Number|Numbers], Min) :- '$min'(Numbers, Number, Min).

'$min'([], Min, Min).
'$min'([Number|Numbers], Min0, Min) :- Min1 is min(Min0, Number), '$min'(Numbers, Min1, Min).

%! max_member(-Max, +List)
%  Max is the last item of List in the standard order.
max_member(Max, List) :- sort(0, @>=, List, [Max|_]).

%! min_member(-Min, +List)
%  Min is the first item of List in the standard order.
min_member(Min, List) :- msort(List, [Min|_]).

%! max_member(:AtMost, -Max, +List)
%  Max is the greatest item of List, in the order that AtMost tests.
max_member(AtMost, Max, [First|Rest]) :- '$greatest'(Rest, AtMost, First, Max).

'$greatest'([], _, Max, Max).
'$greatest'([Item|Items], AtMost, Max0, Max) :-
    (   call(AtMost, Item, Max0) -> Max1 = Max0 ; Max1 = Item ),
    '$greatest'(Items, AtMost, Max1, Max).

%! min_member(:AtMost, -Min, +List)
%  Min is the least item of List, in the order that AtMost tests.
min_member(AtMost, Min, [First|Rest]) :- '$least'(Rest, AtMost, First, Min).

'$least'([], _, Min, Min).
'$least'([Item|Items], AtMost, Min0, Min) :-
    (   call(AtMost, Min0, Item) -> Min1 = Min0 ; Min1 = Item ),
    '$least'(Items, AtMost, Min1, Min).

%! is_set(@List)
%  List is a proper list in which no two items are identical.
is_set(List) :- is_list(List), sort(List, Set), same_length(List, Set).

%! subset(+Part, ?Whole)
%  Each item of Part unifies with one of Whole.
subset([], _).
subset([Item|Part], Whole) :- memberchk(Item, Whole), subset(Part, Whole).

%! subtract(+List, +Unwanted, -Rest)
%  Rest has the items of List that unify with none of Unwanted.
subtract([], _, []).
subtract([Item|List], Unwanted, Rest) :-
    (   memberchk(Item, Unwanted) -> Rest = Kept ; Rest = [Item|Kept] ),
    subtract(List, Unwanted, Kept).

%! intersection(+A, +B, -Common)
%  Common has the items of A that unify with one of B.
intersection([], _, []).
intersection([Item|A], B, Common) :-
    (   memberchk(Item, B) -> Common = [Item|Kept] ; Common = Kept ),
    intersection(A, B, Kept).

%! union(+A, +B, -Union)
%  Union has the items of A that are not in B, and then those of B.
union(A, B, Union) :- subtract(A, B, Own), append(Own, B, Union).

%! predsort(:Compare, +List, -Sorted)
%  Sorts by call(Compare, Order, A, B), and keeps one of any two items that compare as `=`.
predsort(Compare, List, Sorted) :-
    length(List, Length),
    (   Length =:= 0 -> Result = [] ; '$sort_front'(Length, Compare, List, _, Result) -> true ),
    Sorted = Result.

'$sort_front'(1, _, [Item|Rest], Rest, [Item]) :- !.
'$sort_front'(Count, Compare, List, Rest, Sorted) :-
    Half is Count // 2,
    Others is Count - Half,
    '$sort_front'(Half, Compare, List, Middle, Left),
    '$sort_front'(Others, Compare, Middle, Rest, Right),
    '$merge'(Left, Right, Compare, Sorted).

'$merge'([], Right, _, Right) :- !.
'$merge'(Left, [], _, Left) :- !.
'$merge'([A|As], [B|Bs], Compare, Merged) :-
    call(Compare, Order, A, B),
    (   Order = (<) -> Merged = [A|Rest], '$merge'(As, [B|Bs], Compare, Rest)
    ;   Order = (>) -> Merged = [B|Rest], '$merge'([A|As], Bs, Compare, Rest)
    ;   Order = (=) -> Merged = [A|Rest], '$merge'(As, Bs, Compare, Rest)
    ).
