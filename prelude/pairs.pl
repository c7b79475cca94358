% Pairs

:- meta_predicate map_list_to_pairs(2, +, -).

%! pairs_keys_values(?Pairs, ?Keys, ?Values)
%  Pairs has Key-Value for the items at each position of Keys and Values.
pairs_keys_values([], [], []).
pairs_keys_values([Key-Value|Pairs], [Key|Keys], [Value|Values]) :- pairs_keys_values(Pairs, Keys, Values).

%! pairs_keys(?Pairs, ?Keys)
%  Keys has the key of each pair.
pairs_keys(Pairs, Keys) :- pairs_keys_values(Pairs, Keys, _).

%! pairs_values(?Pairs, ?Values)
%  Values has the value of each pair.
pairs_values(Pairs, Values) :- pairs_keys_values(Pairs, _, Values).

%! transpose_pairs(+Pairs, -Transposed)
%  Transposed has Value-Key for each Key-Value, sorted on the new keys.
transpose_pairs(Pairs, Transposed) :-
    pairs_keys_values(Pairs, Keys, Values),
    pairs_keys_values(Flipped, Values, Keys),
    keysort(Flipped, Transposed).

%! map_list_to_pairs(:KeyOf, +Values, -Pairs)
%  Pairs has Key-Value for each value, where call(KeyOf, Value, Key).
map_list_to_pairs(KeyOf, Values, Pairs) :- maplist(KeyOf, Values, Keys), pairs_keys_values(Pairs, Keys, Values).

%! group_pairs_by_key(+Pairs, -Groups)
%  Groups has Key-Values for each run of pairs with the same key.
group_pairs_by_key([], []).
group_pairs_by_key([Key-Value|Pairs], [Key-[Value|Values]|Groups]) :-
    '$same_key'(Pairs, Key, Values, Rest),
    group_pairs_by_key(Rest, Groups).

'$same_key'(Pairs, Key, Values, Rest) :-
    (   Pairs = [Next-Value|Others], Next == Key
    ->  Values = [Value|More], '$same_key'(Others, Key, More, Rest)
    ;   Values = [], Rest = Pairs
    ).
