% Association lists
%
% An assoc is an AVL tree: `t` when empty, and else t(Key, Value, Balance, Left, Right).
% Balance is `<` when Left is the deeper, `>` when Right is, and `-` when they are level.

:- meta_predicate map_assoc(1, ?), map_assoc(2, ?, ?).

%! empty_assoc(?Assoc)
%  Assoc has no key.
empty_assoc(t).

%! is_assoc(@Term)
%  Term is a balanced tree whose keys are ground and in order.
is_assoc(Term) :- '$assoc_height'(Term, _), assoc_to_keys(Term, Keys), ground(Keys), is_ordset(Keys).

'$assoc_height'(Term, Height) :-
    nonvar(Term),
    (   Term == t -> Height = 0
    ;   Term = t(_, _, Balance, Left, Right),
        '$assoc_height'(Left, LeftHeight), '$assoc_height'(Right, RightHeight),
        Lean is RightHeight - LeftHeight, memberchk(Lean/Due, [-1/(<), 0/(-), 1/(>)]), Balance == Due,
        Height is max(LeftHeight, RightHeight) + 1
    ).

'$must_be_assoc'(Term) :- ( nonvar(Term), ( Term == t ; Term = t(_, _, _, _, _) ) -> true ; '$wrong_type'(btree, Term) ).

%! get_assoc(+Key, +Assoc, ?Old, -Changed, ?New)
%  Assoc has Old under Key, and Changed has New in its place.
get_assoc(Key, Assoc, Old, Changed, New) :- get_assoc(Key, Assoc, Old), put_assoc(Key, Assoc, New, Changed).

%! gen_assoc(?Key, +Assoc, ?Value)
%  Assoc has Value under Key, for each key in ascending order.
gen_assoc(Key, Assoc, Value) :- '$must_be_assoc'(Assoc), '$in_tree'(Assoc, Key, Value).

'$in_tree'(t(Here, Found, _, Left, Right), Key, Value) :-
    (   '$in_tree'(Left, Key, Value) ; Key = Here, Value = Found ; '$in_tree'(Right, Key, Value) ).

%! put_assoc(+Key, +Assoc, +Value, -Changed)
%  Changed is Assoc with Value under Key.
put_assoc(Key, Assoc, Value, Changed) :- '$must_be_assoc'(Assoc), '$insert'(Assoc, Key, Value, Changed, _).

% The last argument tells whether the tree has grown deeper.
'$insert'(t, Key, Value, t(Key, Value, -, t, t), true).
'$insert'(t(K, V, Balance, Left, Right), Key, Value, Tree, Grew) :-
    compare(Order, Key, K),
    (   Order == (<)
    ->  '$insert'(Left, Key, Value, New, Deeper), '$after_growth'(Deeper, <, t(K, V, Balance, New, Right), Tree, Grew)
    ;   Order == (>)
    ->  '$insert'(Right, Key, Value, New, Deeper), '$after_growth'(Deeper, >, t(K, V, Balance, Left, New), Tree, Grew)
    ;   Tree = t(K, Value, Balance, Left, Right), Grew = false
    ).

'$after_growth'(false, _, Tree, Tree, false).
'$after_growth'(true, Side, Tilted, Tree, Grew) :-
    '$tilt'(Side, Tilted, Tree),
    (   Tree = t(_, _, -, _, _) -> Grew = false ; Grew = true ).

'$after_loss'(false, _, Tree, Tree, false).
'$after_loss'(true, OtherSide, Tilted, Tree, Shrank) :-
    '$tilt'(OtherSide, Tilted, Tree),
    (   Tree = t(_, _, -, _, _) -> Shrank = true ; Shrank = false ).

% Mends a node whose Side has become deeper by one, compared with the other, than its balance says.
'$tilt'(Side, t(K, V, Balance, Left, Right), Tree) :-
    (   Balance == (-) -> Tree = t(K, V, Side, Left, Right)
    ;   Balance \== Side -> Tree = t(K, V, -, Left, Right)
    ;   Side == (<) -> Left = t(K1, V1, Lean, A, B), '$rotate_right'(Lean, K1, V1, A, B, K, V, Right, Tree)
    ;   Right = t(K1, V1, Lean, B, C), '$rotate_left'(Lean, K, V, Left, K1, V1, B, C, Tree)
    ).

'$rotate_right'(<, K1, V1, A, B, K2, V2, C, t(K1, V1, -, A, t(K2, V2, -, B, C))).
'$rotate_right'(-, K1, V1, A, B, K2, V2, C, t(K1, V1, >, A, t(K2, V2, <, B, C))).
'$rotate_right'(>, K1, V1, A, B, K2, V2, C, Tree) :- '$lift'(B, K1, V1, A, K2, V2, C, Tree).

'$rotate_left'(>, K1, V1, A, K2, V2, B, C, t(K2, V2, -, t(K1, V1, -, A, B), C)).
'$rotate_left'(-, K1, V1, A, K2, V2, B, C, t(K2, V2, <, t(K1, V1, >, A, B), C)).
'$rotate_left'(<, K1, V1, A, K2, V2, B, C, Tree) :- '$lift'(B, K1, V1, A, K2, V2, C, Tree).

% The double rotation: the root of the middle tree rises above the keys on both sides of it.
'$lift'(t(K, V, Lean, B1, B2), K1, V1, A, K2, V2, C, t(K, V, -, t(K1, V1, Lean1, A, B1), t(K2, V2, Lean2, B2, C))) :-
    '$shared_lean'(Lean, Lean1, Lean2).

'$shared_lean'(<, -, >).
'$shared_lean'(-, -, -).
'$shared_lean'(>, <, -).

%! del_assoc(+Key, +Assoc, ?Value, -Rest)
%  Assoc has Value under Key, and Rest has its other keys.
del_assoc(Key, Assoc, Value, Rest) :- '$delete'(Assoc, Key, Value, Rest, _).

'$delete'(t(K, V, Balance, Left, Right), Key, Value, Tree, Shrank) :-
    compare(Order, Key, K),
    (   Order == (<)
    ->  '$delete'(Left, Key, Value, New, Less), '$after_loss'(Less, >, t(K, V, Balance, New, Right), Tree, Shrank)
    ;   Order == (>)
    ->  '$delete'(Right, Key, Value, New, Less), '$after_loss'(Less, <, t(K, V, Balance, Left, New), Tree, Shrank)
    ;   Value = V, '$unite'(Left, Right, Balance, Tree, Shrank)
    ).

'$unite'(Left, Right, Balance, Tree, Shrank) :-
    (   Left == t -> Tree = Right, Shrank = true
    ;   Right == t -> Tree = Left, Shrank = true
    ;   Balance == (>)
    ->  '$delete_min'(Right, K, V, New, Less), '$after_loss'(Less, <, t(K, V, Balance, Left, New), Tree, Shrank)
    ;   '$delete_max'(Left, K, V, New, Less), '$after_loss'(Less, >, t(K, V, Balance, New, Right), Tree, Shrank)
    ).

%! del_min_assoc(+Assoc, -Key, -Value, -Rest)
%  Key is the least key of Assoc, with its Value, and Rest has the others.
del_min_assoc(Assoc, Key, Value, Rest) :- '$delete_min'(Assoc, Key, Value, Rest, _).

'$delete_min'(t(K, V, Balance, Left, Right), Key, Value, Tree, Shrank) :-
    (   Left == t
    ->  Key = K, Value = V, Tree = Right, Shrank = true
    ;   '$delete_min'(Left, Key, Value, New, Less), '$after_loss'(Less, >, t(K, V, Balance, New, Right), Tree, Shrank)
    ).

%! del_max_assoc(+Assoc, -Key, -Value, -Rest)
%  Key is the greatest key of Assoc, with its Value, and Rest has the others.
del_max_assoc(Assoc, Key, Value, Rest) :- '$delete_max'(Assoc, Key, Value, Rest, _).

'$delete_max'(t(K, V, Balance, Left, Right), Key, Value, Tree, Shrank) :-
    (   Right == t
    ->  Key = K, Value = V, Tree = Left, Shrank = true
    ;   '$delete_max'(Right, Key, Value, New, Less), '$after_loss'(Less, <, t(K, V, Balance, Left, New), Tree, Shrank)
    ).

%! min_assoc(+Assoc, -Key, -Value)
%  Key is the least key of Assoc, with its Value.
min_assoc(t(K, V, _, Left, _), Key, Value) :- ( Left == t -> Key = K, Value = V ; min_assoc(Left, Key, Value) ).

%! max_assoc(+Assoc, -Key, -Value)
%  Key is the greatest key of Assoc, with its Value.
max_assoc(t(K, V, _, _, Right), Key, Value) :- ( Right == t -> Key = K, Value = V ; max_assoc(Right, Key, Value) ).

%! list_to_assoc(+Pairs, -Assoc)
%  Assoc has the Key-Value pairs, whose keys must all differ.
list_to_assoc(Pairs, Assoc) :-
    keysort(Pairs, Sorted),
    (   '$ordered_tree'(Sorted, Tree) -> Assoc = Tree ; domain_error(unique_key_pairs, Pairs) ).

%! ord_list_to_assoc(+Pairs, -Assoc)
%  As list_to_assoc/2, for pairs whose keys ascend.
ord_list_to_assoc(Pairs, Assoc) :-
    (   '$ordered_tree'(Pairs, Tree) -> Assoc = Tree ; domain_error(key_ordered_pairs, Pairs) ).

'$ordered_tree'(Pairs, Tree) :-
    length(Pairs, Count),
    pairs_keys(Pairs, Keys),
    is_ordset(Keys),
    '$balanced'(Count, Pairs, [], Tree, _).

'$balanced'(0, Pairs, Pairs, t, 0) :- !.
'$balanced'(Count, Pairs, Rest, t(Key, Value, Balance, Left, Right), Depth) :-
    Before is Count // 2,
    After is Count - Before - 1,
    '$balanced'(Before, Pairs, [Key-Value|Later], Left, LeftDepth),
    '$balanced'(After, Later, Rest, Right, RightDepth),
    (   LeftDepth > RightDepth -> Balance = (<) ; Balance = (-) ),
    Depth is LeftDepth + 1.

%! assoc_to_list(+Assoc, -Pairs)
%  Pairs has Key-Value for each key of Assoc, in ascending order.
assoc_to_list(Assoc, Pairs) :- '$must_be_assoc'(Assoc), '$tree_pairs'(Assoc, Pairs, []).

'$tree_pairs'(t) --> [].
'$tree_pairs'(t(Key, Value, _, Left, Right)) --> '$tree_pairs'(Left), [Key-Value], '$tree_pairs'(Right).

%! assoc_to_keys(+Assoc, -Keys)
%  Keys has the keys of Assoc, in ascending order.
assoc_to_keys(Assoc, Keys) :- assoc_to_list(Assoc, Pairs), pairs_keys(Pairs, Keys).

%! assoc_to_values(+Assoc, -Values)
%  Values has the values of Assoc, in the order of their keys.
assoc_to_values(Assoc, Values) :- assoc_to_list(Assoc, Pairs), pairs_values(Pairs, Values).

%! map_assoc(:Goal, +Assoc)
%  Goal holds of each value.
map_assoc(Goal, Assoc) :- assoc_to_values(Assoc, Values), maplist(Goal, Values).

%! map_assoc(:Goal, +Assoc, -Mapped)
%  Mapped has the keys of Assoc, with what call(Goal, Value, New) makes of each value.
map_assoc(Goal, Assoc, Mapped) :- '$must_be_assoc'(Assoc), '$map_tree'(Assoc, Goal, Mapped).

'$map_tree'(t, _, t).
'$map_tree'(t(Key, Value, Balance, Left, Right), Goal, t(Key, New, Balance, NewLeft, NewRight)) :-
    '$map_tree'(Left, Goal, NewLeft),
    call(Goal, Value, New),
    '$map_tree'(Right, Goal, NewRight).
