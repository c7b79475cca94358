% Red-black trees
%
% A tree is t(nil, Root), where a node is `nil` or n(Colour, Left, Key, Value, Right). No red node has a red
% child, and every path down has equally many black ones.

:- meta_predicate
    rb_apply(+, +, 2, -), rb_map(+, 1), rb_map(+, 2, -), rb_partial_map(+, +, 2, -), rb_fold(3, +, +, -).

'$rb_root'(Tree, Root) :- ( nonvar(Tree), Tree = t(nil, Node) -> Root = Node ; '$wrong_type'(rbtree, Tree) ).

%! rb_new(-Tree)
%  Tree has no key.
rb_new(t(nil, nil)).

%! rb_empty(?Tree)
%  The same as rb_new/1.
rb_empty(t(nil, nil)).

%! is_rbtree(@Term)
%  Term is a balanced tree whose keys ascend.
is_rbtree(Term) :-
    nonvar(Term), Term = t(Nil, Root), Nil == nil,
    '$rb_height'(Root, black, _),
    rb_keys(Term, Keys),
    is_ordset(Keys).

'$rb_height'(Node, Above, Height) :-
    (   Node == nil -> Height = 0
    ;   nonvar(Node), Node = n(Colour, Left, _, _, Right),
        (   Colour == black -> Own = 1 ; Colour == red, Above == black, Own = 0 ),
        '$rb_height'(Left, Colour, Below),
        '$rb_height'(Right, Colour, Below),
        Height is Below + Own
    ).

%! rb_lookup(+Key, -Value, +Tree)
%  Tree has Value under Key.
rb_lookup(Key, Value, Tree) :- '$rb_root'(Tree, Root), '$rb_lookup'(Root, Key, Value).

'$rb_lookup'(n(_, Left, K, V, Right), Key, Value) :-
    compare(Order, Key, K),
    (   Order == (<) -> '$rb_lookup'(Left, Key, Value) ; Order == (>) -> '$rb_lookup'(Right, Key, Value) ; Value = V ).

%! rb_in(?Key, ?Value, +Tree)
%  Tree has Value under Key, for each key in ascending order.
rb_in(Key, Value, Tree) :- '$rb_root'(Tree, Root), '$rb_in'(Root, Key, Value).

'$rb_in'(n(_, Left, K, V, Right), Key, Value) :-
    (   '$rb_in'(Left, Key, Value) ; Key = K, Value = V ; '$rb_in'(Right, Key, Value) ).

%! rb_min(+Tree, -Key, -Value)
%  Key is the least key of Tree, with its Value.
rb_min(Tree, Key, Value) :- '$rb_root'(Tree, Root), '$rb_min'(Root, Key-Value).

'$rb_min'(n(_, Left, K, V, _), Pair) :- ( Left == nil -> Pair = K-V ; '$rb_min'(Left, Pair) ).

%! rb_max(+Tree, -Key, -Value)
%  Key is the greatest key of Tree, with its Value.
rb_max(Tree, Key, Value) :- '$rb_root'(Tree, Root), '$rb_max'(Root, Key-Value).

'$rb_max'(n(_, _, K, V, Right), Pair) :- ( Right == nil -> Pair = K-V ; '$rb_max'(Right, Pair) ).

%! rb_next(+Tree, +Key, -Next, -Value)
%  Next is the key that follows Key in Tree, with its Value.
rb_next(Tree, Key, Next, Value) :- '$rb_root'(Tree, Root), '$rb_around'(Root, Key, none, none, _, Next-Value).

%! rb_previous(+Tree, +Key, -Previous, -Value)
%  Previous is the key that comes before Key in Tree, with its Value.
rb_previous(Tree, Key, Previous, Value) :-
    '$rb_root'(Tree, Root),
    '$rb_around'(Root, Key, none, none, Previous-Value, _).

% Below and Above are the nearest pairs on the way down.
'$rb_around'(n(_, Left, K, V, Right), Key, Below, Above, Before, After) :-
    compare(Order, Key, K),
    (   Order == (<) -> '$rb_around'(Left, Key, Below, K-V, Before, After)
    ;   Order == (>) -> '$rb_around'(Right, Key, K-V, Above, Before, After)
    ;   ( Left == nil -> Before = Below ; '$rb_max'(Left, Before) ),
        ( Right == nil -> After = Above ; '$rb_min'(Right, After) )
    ).

%! rb_insert(+Tree, +Key, ?Value, -Changed)
%  Changed is Tree with Value under Key.
rb_insert(Tree, Key, Value, Changed) :- '$rb_insert'(Tree, Key, Value, _, Changed).

%! rb_insert_new(+Tree, +Key, ?Value, -Changed)
%  As rb_insert/4, but fails if Tree has Key.
rb_insert_new(Tree, Key, Value, Changed) :- '$rb_insert'(Tree, Key, Value, new, Changed).

'$rb_insert'(Tree, Key, Value, Age, t(nil, n(black, Left, K, V, Right))) :-
    '$rb_root'(Tree, Root),
    '$rb_add'(Root, Key, Value, Age, n(_, Left, K, V, Right)).

'$rb_add'(nil, Key, Value, new, n(red, nil, Key, Value, nil)).
'$rb_add'(n(Colour, Left, K, V, Right), Key, Value, Age, Node) :-
    compare(Order, Key, K),
    (   Order == (<) -> '$rb_add'(Left, Key, Value, Age, New), '$rb_balance'(Colour, New, K, V, Right, Node)
    ;   Order == (>) -> '$rb_add'(Right, Key, Value, Age, New), '$rb_balance'(Colour, Left, K, V, New, Node)
    ;   Age = old, Node = n(Colour, Left, K, Value, Right)
    ).

'$rb_balance'(Colour, Left, K, V, Right, Node) :-
    (   Colour == black, '$rb_rotate'(Left, K, V, Right, red, Rotated) -> Node = Rotated
    ;   Node = n(Colour, Left, K, V, Right)
    ).

% If a child is red and has a red child, the middle one of the three keys rises, in the Colour given.
'$rb_rotate'(Left, K, V, Right, Colour, n(Colour, n(black, A, K1, V1, B), K2, V2, n(black, C, K3, V3, D))) :-
    (   Left = n(red, n(red, A, K1, V1, B), K2, V2, C) -> K3 = K, V3 = V, D = Right
    ;   Left = n(red, A, K1, V1, n(red, B, K2, V2, C)) -> K3 = K, V3 = V, D = Right
    ;   Right = n(red, n(red, B, K2, V2, C), K3, V3, D) -> K1 = K, V1 = V, A = Left
    ;   Right = n(red, B, K2, V2, n(red, C, K3, V3, D)), K1 = K, V1 = V, A = Left
    ).

%! rb_update(+Tree, +Key, ?Value, -Changed)
%  As rb_insert/4, but fails unless Tree has Key.
rb_update(Tree, Key, Value, Changed) :- rb_update(Tree, Key, _, Value, Changed).

%! rb_update(+Tree, +Key, ?Old, ?New, -Changed)
%  Tree has Old under Key, and Changed has New in its place.
rb_update(Tree, Key, Old, New, Changed) :- rb_lookup(Key, Old, Tree), rb_insert(Tree, Key, New, Changed).

%! rb_apply(+Tree, +Key, :Goal, -Changed)
%  Changed has under Key what call(Goal, Old, New) makes of the value in Tree.
rb_apply(Tree, Key, Goal, Changed) :- rb_update(Tree, Key, Old, New, Changed), call(Goal, Old, New).

%! rb_delete(+Tree, +Key, -Rest)
%  Tree has Key, and Rest has its other keys.
rb_delete(Tree, Key, Rest) :- rb_delete(Tree, Key, _, Rest).

%! rb_delete(+Tree, +Key, -Value, -Rest)
%  Tree has Value under Key, and Rest has its other keys.
rb_delete(Tree, Key, Value, t(nil, Rest)) :- '$rb_root'(Tree, Root), '$rb_delete'(Root, Key, Value, Rest, _).

%! rb_del_min(+Tree, -Key, -Value, -Rest)
%  Key is the least key of Tree, with its Value, and Rest has the others.
rb_del_min(Tree, Key, Value, Rest) :- rb_min(Tree, Key, Value), rb_delete(Tree, Key, Rest).

%! rb_del_max(+Tree, -Key, -Value, -Rest)
%  Key is the greatest key of Tree, with its Value, and Rest has the others.
rb_del_max(Tree, Key, Value, Rest) :- rb_max(Tree, Key, Value), rb_delete(Tree, Key, Rest).

% The last argument tells whether the paths have lost a black node.
'$rb_delete'(n(Colour, Left, K, V, Right), Key, Value, Node, IsShort) :-
    compare(Order, Key, K),
    (   Order == (<)
    ->  '$rb_delete'(Left, Key, Value, New, Lost), '$rb_mend_left'(Lost, Colour, New, K, V, Right, Node, IsShort)
    ;   Order == (>)
    ->  '$rb_delete'(Right, Key, Value, New, Lost), '$rb_mend_right'(Lost, Colour, Left, K, V, New, Node, IsShort)
    ;   '$rb_min'(Right, Next-NextValue)
    ->  Value = V,
        '$rb_delete'(Right, Next, _, New, Lost),
        '$rb_mend_right'(Lost, Colour, Left, Next, NextValue, New, Node, IsShort)
    ;   Left = n(red, A, K1, V1, B)
    ->  Value = V, Node = n(black, A, K1, V1, B), IsShort = false
    ;   Value = V, Node = nil, ( Colour == black -> IsShort = true ; IsShort = false )
    ).

'$rb_mend_left'(false, Colour, Left, K, V, Right, n(Colour, Left, K, V, Right), false).
'$rb_mend_left'(true, Colour, Left, K, V, n(Sibling, A, K1, V1, B), Node, IsShort) :-
    (   Sibling == red
    ->  '$rb_mend_left'(true, red, Left, K, V, A, New, _), Node = n(black, New, K1, V1, B), IsShort = false
    ;   '$rb_level'(Colour, Left, K, V, n(red, A, K1, V1, B), Node, IsShort)
    ).

'$rb_mend_right'(false, Colour, Left, K, V, Right, n(Colour, Left, K, V, Right), false).
'$rb_mend_right'(true, Colour, n(Sibling, A, K1, V1, B), K, V, Right, Node, IsShort) :-
    (   Sibling == red
    ->  '$rb_mend_right'(true, red, B, K, V, Right, New, _), Node = n(black, A, K1, V1, New), IsShort = false
    ;   '$rb_level'(Colour, n(red, A, K1, V1, B), K, V, Right, Node, IsShort)
    ).

% Both sides are now short, since the longer one has been made red.
'$rb_level'(Colour, Left, K, V, Right, Node, IsShort) :-
    (   '$rb_rotate'(Left, K, V, Right, Colour, Rotated) -> Node = Rotated, IsShort = false
    ;   Node = n(black, Left, K, V, Right), ( Colour == black -> IsShort = true ; IsShort = false )
    ).

%! rb_visit(+Tree, -Pairs)
%  Pairs has Key-Value for each key of Tree, in ascending order.
rb_visit(Tree, Pairs) :- '$rb_root'(Tree, Root), '$rb_pairs'(Root, Pairs, []).

'$rb_pairs'(nil) --> [].
'$rb_pairs'(n(_, Left, Key, Value, Right)) --> '$rb_pairs'(Left), [Key-Value], '$rb_pairs'(Right).

%! rb_keys(+Tree, -Keys)
%  Keys has the keys of Tree, in ascending order.
rb_keys(Tree, Keys) :- rb_visit(Tree, Pairs), pairs_keys(Pairs, Keys).

%! rb_size(+Tree, -Size)
%  Tree has Size keys.
rb_size(Tree, Size) :- rb_visit(Tree, Pairs), length(Pairs, Size).

%! rb_fold(:Goal, +Tree, ?Start, ?End)
%  Takes Start to End by call(Goal, Key-Value, Before, After) for each key, in ascending order.
rb_fold(Goal, Tree, Start, End) :- rb_visit(Tree, Pairs), foldl(Goal, Pairs, Start, End).

%! rb_map(+Tree, :Goal)
%  Goal holds of each value.
rb_map(Tree, Goal) :- rb_visit(Tree, Pairs), pairs_values(Pairs, Values), once(maplist(Goal, Values)).

%! rb_map(+Tree, :Goal, -Mapped)
%  Mapped has the keys of Tree, with what call(Goal, Value, New) makes of each value.
rb_map(Tree, Goal, Mapped) :-
    rb_visit(Tree, Pairs), pairs_values(Pairs, Values),
    rb_clone(Tree, Mapped, NewPairs), pairs_values(NewPairs, NewValues),
    maplist(Goal, Values, NewValues).

%! rb_partial_map(+Tree, +Keys, :Goal, -Mapped)
%  As rb_map/3, for the values of those of Keys that Tree has.
rb_partial_map(Tree, [], _, Tree).
rb_partial_map(Tree, [Key|Keys], Goal, Mapped) :-
    (   rb_update(Tree, Key, Old, New, Next) -> once(call(Goal, Old, New)) ; Next = Tree ),
    rb_partial_map(Next, Keys, Goal, Mapped).

%! rb_clone(+Tree, -Clone, -Pairs)
%  Clone has the keys of Tree with fresh variables for values, and Pairs lists them.
rb_clone(Tree, t(nil, Clone), Pairs) :- '$rb_root'(Tree, Root), '$rb_clone'(Root, Clone, Pairs, []).

'$rb_clone'(nil, nil) --> [].
'$rb_clone'(n(Colour, Left, Key, _, Right), n(Colour, NewLeft, Key, Value, NewRight)) -->
    '$rb_clone'(Left, NewLeft), [Key-Value], '$rb_clone'(Right, NewRight).

%! list_to_rbtree(+Pairs, -Tree)
%  Tree has the Key-Value pairs. Of those with the same key, it has the first.
list_to_rbtree(Pairs, Tree) :- sort(1, @<, Pairs, Sorted), ord_list_to_rbtree(Sorted, Tree).

%! ord_list_to_rbtree(+Pairs, -Tree)
%  As list_to_rbtree/2, for pairs whose keys ascend.
ord_list_to_rbtree(Pairs, t(nil, Root)) :-
    must_be(list, Pairs),
    length(Pairs, Count),
    Full is msb(Count + 1),
    '$rb_build'(Count, Full, Root, Pairs, []).

% The levels that are full are black, and the one under them is red.
'$rb_build'(0, _, nil) --> !.
'$rb_build'(Count, Full, n(Colour, Left, Key, Value, Right)) -->
    { Before is Count // 2, After is Count - Before - 1, Below is Full - 1 },
    { Full > 0 -> Colour = black ; Colour = red },
    '$rb_build'(Before, Below, Left), [Key-Value], '$rb_build'(After, Below, Right).
