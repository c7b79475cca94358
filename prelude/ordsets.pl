% Ordered sets
%
% An ordered set is a list in the standard order, with no item twice.

%! is_ordset(@Term)
%  Term is an ordered set.
is_ordset(Term) :- is_list(Term), sort(Term, Set), Set == Term.

%! list_to_ord_set(+List, -Set)
%  Set has the items of List.
list_to_ord_set(List, Set) :- sort(List, Set).

%! ord_empty(?Set)
%  Set is empty.
ord_empty([]).

%! ord_seteq(+A, +B)
%  A and B have the same items.
ord_seteq(A, B) :- A == B.

%! ord_memberchk(@Item, +Set)
%  Item is in Set.
ord_memberchk(Item, [First|Rest]) :- ( Item @> First -> ord_memberchk(Item, Rest) ; Item == First ).

%! ord_add_element(+Set, +Item, -Larger)
%  Larger has Item and the items of Set.
ord_add_element(Set, Item, Larger) :- ord_union(Set, [Item], Larger).

%! ord_del_element(+Set, +Item, -Rest)
%  Rest has the items of Set but Item.
ord_del_element(Set, Item, Rest) :- ord_subtract(Set, [Item], Rest).

%! ord_selectchk(?Item, ?Set, ?Rest)
%  Item unifies with an item of Set, and Rest has the other items.
ord_selectchk(Item, [First|Others], Rest) :-
    (   First @< Item -> Rest = [First|Later], ord_selectchk(Item, Others, Later) ; Item = First, Rest = Others ).

%! ord_union(+A, +B, -Union)
%  Union has the items of either set.
ord_union(A, B, Union) :- '$merge_sets'(A, B, keep(true, true, true), Union).

%! ord_union(+Sets, -Union)
%  Union has the items of any of Sets.
ord_union(Sets, Union) :- append(Sets, Items), sort(Items, Union).

%! ord_union(+A, +B, -Union, -New)
%  Union has the items of either set, and New those that only B has.
ord_union(A, B, Union, New) :- ord_union(A, B, Union), ord_subtract(B, A, New).

%! ord_intersection(+A, +B, -Common)
%  Common has the items of both sets.
ord_intersection(A, B, Common) :- '$merge_sets'(A, B, keep(false, true, false), Common).

%! ord_intersection(+A, +B, -Common, -Others)
%  Common has the items of both sets, and Others those that only B has.
ord_intersection(A, B, Common, Others) :- ord_intersection(A, B, Common), ord_subtract(B, A, Others).

%! ord_intersection(+Sets, -Common)
%  Common has the items that all of Sets have.
ord_intersection([], []).
ord_intersection([Set|Sets], Common) :- '$intersect_all'(Sets, Set, Common).

'$intersect_all'([], Common, Common).
'$intersect_all'([Set|Sets], Common0, Common) :-
    ord_intersection(Common0, Set, Common1),
    '$intersect_all'(Sets, Common1, Common).

%! ord_intersect(+A, +B, -Common)
%  An older name of ord_intersection/3.
ord_intersect(A, B, Common) :- ord_intersection(A, B, Common).

%! ord_intersect(+A, +B)
%  A and B have an item in common.
ord_intersect(A, B) :- ord_intersection(A, B, [_|_]).

%! ord_disjoint(+A, +B)
%  A and B have no item in common.
ord_disjoint(A, B) :- ord_intersection(A, B, []).

%! ord_subtract(+A, +B, -Rest)
%  Rest has the items of A that are not in B.
ord_subtract(A, B, Rest) :- '$merge_sets'(A, B, keep(true, false, false), Rest).

%! ord_symdiff(+A, +B, -Either)
%  Either has the items that are in just one of the sets.
ord_symdiff(A, B, Either) :- '$merge_sets'(A, B, keep(true, false, true), Either).

%! ord_subset(+Part, +Whole)
%  Each item of Part is in Whole.
ord_subset(Part, Whole) :- ord_subtract(Part, Whole, []).
