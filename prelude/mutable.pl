% Sets and tables that change in place
%
% Each is a term with an assoc, its size, and a variable, which keeps it from being shared as ground terms are.

%! empty_nb_set(?Set)
%  Set is a new set, whose additions outlast backtracking, or one that is empty.
empty_nb_set(nb_set(t, 0, _)).

%! add_nb_set(@Key, +Set)
%  Adds a copy of Key to Set, unless that has a variant of it.
add_nb_set(Key, Set) :- add_nb_set(Key, Set, _).

%! add_nb_set(@Key, +Set, ?IsNew)
%  As add_nb_set/2, where IsNew is `true` if Key is added and else `false`. With `false`, it only tests.
add_nb_set(Key, Set, IsNew) :-
    '$contents'(nb_set, Set, Keys, Size),
    copy_term_nat(Key, Ground),
    numbervars(Ground, 0, _, [functor_name('$nb_variable')]),
    (   get_assoc(Ground, Keys, _)
    ->  IsNew = false
    ;   IsNew = true,
        (   ground(Key) -> Kind = ground ; Kind = numbered ),
        put_assoc(Ground, Keys, Kind, More), Larger is Size + 1,
        nb_setarg(1, Set, More), nb_setarg(2, Set, Larger)
    ).

%! size_nb_set(+Set, -Size)
%  Set has Size keys.
size_nb_set(Set, Size) :- '$contents'(nb_set, Set, _, Size).

%! nb_set_to_list(+Set, -Keys)
%  Keys has the keys of Set, in the standard order.
nb_set_to_list(Set, Keys) :-
    '$contents'(nb_set, Set, Assoc, _),
    assoc_to_list(Assoc, Pairs),
    maplist('$nb_key', Pairs, Found),
    msort(Found, Keys).

'$nb_key'(Ground-Kind, Key) :- ( Kind == ground -> Key = Ground ; mapsubterms('$nb_variable'(_), Ground, Key) ).

'$nb_variable'(Variables, '$nb_variable'(Number), Variable) :- nth0(Number, Variables, Variable).

%! gen_nb_set(+Set, ?Key)
%  Key is in Set, for each in the standard order.
gen_nb_set(Set, Key) :- nb_set_to_list(Set, Keys), member(Key, Keys).

'$contents'(Kind, Term, Assoc, Size) :-
    (   compound(Term), compound_name_arguments(Term, Kind, [Own, Count, _]) -> Assoc = Own, Size = Count
    ;   '$wrong_type'(Kind, Term)
    ).

%! ht_new(-Table)
%  Table is a new table from keys to values, whose changes are undone on backtracking.
ht_new(hashtable(t, 0, _)).

%! ht_is_hashtable(@Term)
%  Term is such a table.
ht_is_hashtable(Term) :- nonvar(Term), Term = hashtable(_, _, _).

%! ht_size(+Table, -Size)
%  Table has Size keys.
ht_size(Table, Size) :- '$contents'(hashtable, Table, _, Size).

%! ht_get(+Table, +Key, -Value)
%  Table has Value under Key.
ht_get(Table, Key, Value) :- '$entries'(Table, Assoc), get_assoc(Key, Assoc, Value).

% Reading by way of a side effect keeps the plan from tabling what looks into a table.
'$entries'(Table, Assoc) :- '$contents'(hashtable, Table, Assoc, _), setarg(1, Table, Assoc).

%! ht_put(+Table, +Key, ?Value)
%  Gives Table the Value under Key.
ht_put(Table, Key, Value) :- ht_put(Table, Key, Value, _, _).

%! ht_put(+Table, +Key, ?Value, ?IfNew, ?Old)
%  As ht_put/3, where Old is the value that Key had, or else IfNew.
ht_put(Table, Key, Value, IfNew, Old) :-
    must_be(nonvar, Key),
    '$contents'(hashtable, Table, Assoc, Size),
    (   get_assoc(Key, Assoc, Found) -> Old = Found ; Old = IfNew, Larger is Size + 1, setarg(2, Table, Larger) ),
    put_assoc(Key, Assoc, Value, Changed),
    setarg(1, Table, Changed).

%! ht_put_new(+Table, +Key, ?Value)
%  As ht_put/3, but fails if Table has Key.
ht_put_new(Table, Key, Value) :- \+ ht_get(Table, Key, _), ht_put(Table, Key, Value).

%! ht_update(+Table, +Key, ?Old, ?New)
%  Table has Old under Key, and gets New in its place.
ht_update(Table, Key, Old, New) :- ht_get(Table, Key, Old), ht_put(Table, Key, New).

%! ht_del(+Table, +Key, -Value)
%  Table has Value under Key, and loses it.
ht_del(Table, Key, Value) :-
    '$contents'(hashtable, Table, Assoc, Size),
    del_assoc(Key, Assoc, Value, Rest), Smaller is Size - 1,
    setarg(1, Table, Rest), setarg(2, Table, Smaller).

%! ht_gen(+Table, ?Key, ?Value)
%  Table has Value under Key, for each key.
ht_gen(Table, Key, Value) :- '$entries'(Table, Assoc), gen_assoc(Key, Assoc, Value).

%! ht_keys(+Table, -Keys)
%  Keys is the ordered set of the keys of Table.
ht_keys(Table, Keys) :- '$entries'(Table, Assoc), assoc_to_keys(Assoc, Keys).

%! ht_pairs(?Table, ?Pairs)
%  Pairs has Key-Value for each key of Table, in ascending order. Given only Pairs, it makes a table.
ht_pairs(Table, Pairs) :-
    (   var(Table)
    ->  must_be(list, Pairs), pairs_keys_values(Pairs, Keys, Values), ht_new(Table), maplist(ht_put(Table), Keys, Values)
    ;   '$entries'(Table, Assoc), assoc_to_list(Assoc, Pairs)
    ).
