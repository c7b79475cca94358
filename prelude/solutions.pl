% All solutions

:- meta_predicate
    ^(?, 0), bagof(?, ^, -), setof(?, ^, -), aggregate_all(?, 0, -), aggregate_all(?, ?, 0, -),
    aggregate(?, ^, -), aggregate(?, ?, ^, -), foreach(0, 0), group_by(?, ?, 0, -), order_by(+, 0),
    distinct(0), distinct(?, 0), call_nth(0, ?), offset(+, 0).

%! ^(?Variables, :Goal)
%  Calls Goal. Within bagof/3 and its kin, Variables do not tell one group from another.
_ ^ Goal :- call(Goal).

%! bagof(?Template, :Goal, -Bag)
%  Bag has Template for each solution, grouped by the values of Goal's other variables. Fails if there is none.
bagof(Template, Quantified, Bag) :-
    '$free_variables'(Template, Quantified, Free, Goal),
    (   Free == []
    ->  findall(Template, Goal, Found), Found \== [], Bag = Found
    ;   findall(Free-Template, Goal, Pairs), '$group'(Pairs, Free, Bag)
    ).

%! setof(?Template, :Goal, -Set)
%  As bagof/3, with each group sorted and without repeats.
setof(Template, Quantified, Set) :-
    '$free_variables'(Template, Quantified, Free, Goal),
    (   Free == []
    ->  '$findall_set'(Template, Goal, Bag), Bag \== []
    ;   '$findall_set'(Free-Template, Goal, Pairs), '$group'(Pairs, Free, Bag)
    ),
    sort(Bag, Set).

'$group'(Pairs, Key, Values) :-
    '$share_variables'(Pairs, _),
    keysort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Groups),
    member(Key-Values, Groups).

% Keys that are variants become identical when all of them draw their variables from one list.
'$share_variables'([], _).
'$share_variables'([Key-_|Pairs], Shared) :- term_variables(Key, Shared, _), '$share_variables'(Pairs, Shared).

%! aggregate_all(+Spec, :Goal, -Result)
%  Result is `count`, `sum(X)`, `max(X)`, `min(X)`, `max(X, Witness)`, `min(X, Witness)`, `bag(X)` or `set(X)`
%  over all solutions, or a compound of these.
aggregate_all(Spec, Goal, Result) :-
    '$aggregated'(Spec, Template),
    (   Spec == count -> '$count'(Goal, Result)
    ;   '$ignores_repeats'(Spec) -> '$findall_set'(Template, Goal, Values), '$aggregate'(Spec, Values, Result)
    ;   findall(Template, Goal, Values), '$aggregate'(Spec, Values, Result)
    ).

%! aggregate_all(+Spec, ?Discriminator, :Goal, -Result)
%  As aggregate_all/3, counting once the solutions that agree on Discriminator.
aggregate_all(Spec, Discriminator, Goal, Result) :-
    '$aggregated'(Spec, Template),
    '$findall_set'(Discriminator-Template, Goal, Found),
    sort(Found, Pairs),
    pairs_values(Pairs, Values),
    '$aggregate'(Spec, Values, Result).

%! aggregate(+Spec, :Goal, -Result)
%  As aggregate_all/3, for each group that bagof/3 makes.
aggregate(Spec, Goal, Result) :-
    '$aggregated'(Spec, Template),
    bagof(Template, Goal, Values),
    '$aggregate'(Spec, Values, Result).

%! aggregate(+Spec, ?Discriminator, :Goal, -Result)
%  As aggregate_all/4, for each group that setof/3 makes.
aggregate(Spec, Discriminator, Goal, Result) :-
    '$aggregated'(Spec, Template),
    setof(Discriminator-Template, Goal, Pairs),
    pairs_values(Pairs, Values),
    '$aggregate'(Spec, Values, Result).

'$ignores_repeats'(max(_)).
'$ignores_repeats'(min(_)).
'$ignores_repeats'(max(_, _)).
'$ignores_repeats'(min(_, _)).
'$ignores_repeats'(set(_)).

% What to collect of each solution.
'$aggregated'(Spec, Template) :-
    (   var(Spec) -> instantiation_error(Spec)
    ;   '$operand'(Spec, Operand) -> Template = Operand
    ;   compound(Spec), Spec =.. [_|Specs] -> '$all_aggregated'(Specs, Template)
    ;   domain_error(aggregate_template, Spec)
    ).

'$all_aggregated'([], []).
'$all_aggregated'([Spec|Specs], [Template|Templates]) :-
    '$aggregated'(Spec, Template),
    '$all_aggregated'(Specs, Templates).

'$operand'(count, 1).
'$operand'(sum(X), X).
'$operand'(max(X), X).
'$operand'(min(X), X).
'$operand'(max(X, Witness), max(X, Witness)).
'$operand'(min(X, Witness), min(X, Witness)).
'$operand'(bag(X), X).
'$operand'(set(X), X).

'$aggregate'(count, Values, Count) :- !, length(Values, Count).
'$aggregate'(sum(_), Values, Sum) :- !, sum_list(Values, Sum).
'$aggregate'(max(_), Values, Max) :- !, max_list(Values, Found), Max is Found.
'$aggregate'(min(_), Values, Min) :- !, min_list(Values, Found), Min is Found.
'$aggregate'(max(_, _), Values, Max) :- !, Values = [First|Rest], '$best'(Rest, First, Max).
'$aggregate'(min(_, _), Values, Min) :- !, Values = [First|Rest], '$best'(Rest, First, Min).
'$aggregate'(bag(_), Values, Bag) :- !, Bag = Values.
'$aggregate'(set(_), Values, Set) :- !, sort(Values, Set).
'$aggregate'(Spec, Rows, Result) :-
    Spec =.. [Name|Specs],
    '$aggregate_columns'(Specs, Rows, Results),
    Result =.. [Name|Results].

'$aggregate_columns'([], _, []).
'$aggregate_columns'([Spec|Specs], Rows, [Result|Results]) :-
    '$first_column'(Rows, Values, Rests),
    '$aggregate'(Spec, Values, Result),
    '$aggregate_columns'(Specs, Rests, Results).

'$first_column'([], [], []).
'$first_column'([[Value|Rest]|Rows], [Value|Values], [Rest|Rests]) :- '$first_column'(Rows, Values, Rests).

'$best'([], Best, Best).
'$best'([Next|Rest], Best0, Best) :- ( '$beats'(Next, Best0) -> '$best'(Rest, Next, Best) ; '$best'(Rest, Best0, Best) ).

'$beats'(max(A, _), max(B, _)) :- A > B.
'$beats'(min(A, _), min(B, _)) :- A < B.

%! foreach(:Generator, :Goal)
%  The conjunction of Goal for each solution of Generator. Unlike forall/2, it keeps what Goal binds.
foreach(Generator, Goal) :-
    '$instances'(Generator, Goal, Goals),
    '$call_all'(Goals).

% A copy of Term for each solution, sharing with Term the variables that Generator does not have.
'$instances'(Generator, Term, Instances) :-
    '$free_variables'(Generator, [Term], Shared, _),
    findall(Shared-Term, Generator, Pairs),
    '$same_keys'(Pairs, Shared, Instances).

'$same_keys'([], _, []).
'$same_keys'([Key-Value|Pairs], Key, [Value|Values]) :- '$same_keys'(Pairs, Key, Values).

'$call_all'([]).
'$call_all'([Goal|Goals]) :- call(Goal), '$call_all'(Goals).

%! group_by(?Key, ?Template, :Goal, -Bag)
%  Bag has Template for each solution, grouped by the value of Key.
group_by(Key, Template, Goal, Bag) :- findall(Key-Template, Goal, Pairs), '$group'(Pairs, Key, Bag).

%! order_by(+Specs, :Goal)
%  The solutions of Goal, ordered by a list of `asc(Term)` and `desc(Term)`.
order_by(Specs, Goal) :-
    must_be(list, Specs),
    term_variables(Goal, Variables),
    '$sort_keys'(Specs, Keys, Orders),
    Row =.. [row, Variables|Keys],
    findall(Row, Goal, Rows),
    '$sort_rows'(Orders, 2, Rows, Sorted),
    member(Row, Sorted).

'$sort_keys'([], [], []).
'$sort_keys'([Spec|Specs], [Key|Keys], [Order|Orders]) :-
    (   Spec = asc(Key) -> Order = (@=<) ; Spec = desc(Key) -> Order = (@>=) ; domain_error(order_specifier, Spec) ),
    '$sort_keys'(Specs, Keys, Orders).

% The sort is stable, so the last key goes first.
'$sort_rows'([], _, Rows, Rows).
'$sort_rows'([Order|Orders], Column, Rows, Sorted) :-
    Next is Column + 1,
    '$sort_rows'(Orders, Next, Rows, ByLater),
    sort(Column, Order, ByLater, Sorted).

%! distinct(:Goal)
%  The solutions of Goal, without repeats.
distinct(Goal) :- distinct(Goal, Goal).

%! distinct(?Witness, :Goal)
%  The first solution of Goal for each value of Witness.
distinct(Witness, Goal) :- '$new_memo'(Seen), call(Goal), '$is_new'(Seen, Witness).

%! call_nth(:Goal, ?N)
%  The Nth solution of Goal, counting from 1.
call_nth(Goal, N) :-
    (   var(N)
    ->  '$new_memo'(Counter), call(Goal), '$increment'(Counter, N)
    ;   must_be(nonneg, N), N > 0, call_nth(Goal, Count), Count =:= N
    ->  true
    ).

%! offset(+Count, :Goal)
%  The solutions of Goal after the first Count.
offset(Count, Goal) :- must_be(nonneg, Count), call_nth(Goal, N), N > Count.

%! repeat
%  Succeeds again and again.
repeat.
repeat :- repeat.

%! otherwise
%  Succeeds, as the last condition of an if-then-else.
otherwise.
