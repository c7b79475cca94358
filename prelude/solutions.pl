% All solutions

:- meta_predicate
    ^(?, 0), bagof(?, ^, -), setof(?, ^, -), aggregate_all(?, 0, -), aggregate_all(?, ?, 0, -),
    aggregate(?, ^, -), aggregate(?, ?, ^, -), foreach(0, 0), group_by(?, ?, 0, -), order_by(+, 0),
    '$unordered_set'(?, 0, -), '$unordered_bag'(?, 0, -),
    distinct(0), distinct(?, 0), call_nth(0, ?), offset(+, 0), reduced(0), reduced(?, 0, +),
    findnsols(+, ?, 0, -), findnsols(+, ?, 0, -, ?).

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
    ->  '$unordered_set'(Template, Goal, Bag), Bag \== []
    ;   '$unordered_set'(Free-Template, Goal, Pairs), '$group'(Pairs, Free, Bag)
    ),
    sort(Bag, Set).

% The solutions in any order, for a caller who sorts them.
'$unordered_set'(Template, Goal, List) :-
    (   '$by_joins'(Found, set, Template, Goal) -> List = Found ; '$findall_set'(Template, Goal, List) ).

'$unordered_bag'(Template, Goal, List) :-
    (   '$by_joins'(Found, bag, Template, Goal) -> List = Found ; findall(Template, Goal, List) ).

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
    (   '$aggregate_by_joins'(Spec, Template, Goal, Value) -> Value = [Result]
    ;   Spec == count -> '$count'(Goal, Result)
    ;   '$ignores_repeats'(Spec) -> '$findall_set'(Template, Goal, Values), '$aggregate'(Spec, Values, Result)
    ;   findall(Template, Goal, Values), '$aggregate'(Spec, Values, Result)
    ).

% Value is a list of the result, or empty if there is none. Fails if the order of the solutions might show in it.
'$aggregate_by_joins'(count, _, Goal, [Count]) :- '$by_joins'(Total, count, [], Goal), Count = Total.
'$aggregate_by_joins'(sum(_), Term, Goal, [Sum]) :- '$by_joins'(Total, sum, Term, Goal), Sum = Total.
'$aggregate_by_joins'(set(_), Term, Goal, [Set]) :- '$by_joins'(Found, set, Term, Goal), sort(Found, Set).
'$aggregate_by_joins'(max(_), Term, Goal, Value) :- '$by_joins'(Found, integers, Term, Goal), '$extreme'(max(_), Found, Value).
'$aggregate_by_joins'(min(_), Term, Goal, Value) :- '$by_joins'(Found, integers, Term, Goal), '$extreme'(min(_), Found, Value).

'$extreme'(Spec, Values, Value) :- ( '$aggregate'(Spec, Values, Best) -> Value = [Best] ; Value = [] ).

%! aggregate_all(+Spec, ?Discriminator, :Goal, -Result)
%  As aggregate_all/3, counting once the solutions that agree on Discriminator.
aggregate_all(Spec, Discriminator, Goal, Result) :-
    '$aggregated'(Spec, Template),
    '$unordered_set'(Discriminator-Template, Goal, Found),
    sort(Found, Pairs),
    pairs_values(Pairs, Values),
    '$aggregate'(Spec, Values, Result).

%! aggregate(+Spec, :Goal, -Result)
%  As aggregate_all/3, for each group that bagof/3 makes.
aggregate(Spec, Goal, Result) :-
    '$aggregated'(Spec, Template),
    (   Spec == count, '$free_variables'(Template, Goal, Free, Inner), '$by_joins'(Pairs, bag, Free-Template, Inner)
    ->  '$group'(Pairs, Free, Values)
    ;   bagof(Template, Goal, Values)
    ),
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
'$aggregate'(max(_, _), Values, Max) :- !, Values = [max(X, W)|Rest], Y is X, '$best'(Rest, max(Y, W), Max).
'$aggregate'(min(_, _), Values, Min) :- !, Values = [min(X, W)|Rest], Y is X, '$best'(Rest, min(Y, W), Min).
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
'$best'([Next|Rest], Best0, Best) :- ( '$beats'(Next, Best0, Best1) -> true ; Best1 = Best0 ), '$best'(Rest, Best1, Best).

'$beats'(max(X, Witness), max(Old, _), max(New, Witness)) :- New is X, New > Old.
'$beats'(min(X, Witness), min(Old, _), min(New, Witness)) :- New is X, New < Old.

%! free_variables(@Goal, @Template, +Known, -Variables)
%  Variables has those Known, and then those by which bagof/3 would group the solutions of Goal. Those under a
%  negation do not count.
free_variables(Goal, Template, Known, Variables) :-
    '$unbound_in'(Goal, Template, Found, []),
    term_variables(Known-Found, Variables).

'$unbound_in'(Goal, Template) -->
    (   { var(Goal) } -> ( { free_of_var(Goal, Template) } -> [Goal] ; [] )
    ;   { '$binder'(Goal, Bound, Inner) } -> '$unbound_in'(Inner, Bound-Template)
    ;   { Goal = [First|Rest] } -> '$unbound_in'(First, Template), '$unbound_in'(Rest, Template)
    ;   { compound(Goal) } -> { compound_name_arguments(Goal, _, Parts) }, '$unbound_in'(Parts, Template)
    ;   []
    ).

'$binder'(\+ _, [], true).
'$binder'(not(_), [], true).
'$binder'(Bound^Goal, Bound, Goal).
'$binder'(bagof(Bound, Goal, Bag), Bound, Goal-Bag).
'$binder'(setof(Bound, Goal, Set), Bound, Goal-Set).

%! findnsols(+Count, ?Template, :Goal, -List)
%  As findall/3, but List has the next Count solutions each time.
findnsols(Count, Template, Goal, List) :- findnsols(Count, Template, Goal, List, []).

%! findnsols(+Count, ?Template, :Goal, -List, ?Tail)
%  As findnsols/4, with Tail as the end of List.
findnsols(Count, Template, Goal, List, Tail) :-
    must_be(nonneg, Count),
    copy_term(Template-Goal, Item-Own),
    '$open_bag'(Tally, false),
    '$open_bag'(Bag, false),
    (   Count > 0, call(Own), '$put'(Bag, Item), '$tally'(Seen, Tally), Seen mod Count =:= 0,
        '$take'(Bag, Chunk, End), '$open_bag'(Bag, false)
    ;   '$take'(Bag, Chunk, End), '$total'(Seen, Tally), ( Seen =:= 0 -> true ; Chunk \== End )
    ),
    End = Tail, List = Chunk.

%! foreach(:Generator, :Goal)
%  The conjunction of Goal for each solution of Generator. Unlike forall/2, it keeps what Goal binds.
foreach(Generator, Goal) :-
    strip_module(Goal, Module, Plain),
    (   compound(Plain)
    ->  compound_name_arguments(Plain, Name, Arguments), term_variables(Generator, Own),
        '$spare'(Arguments, Own, Shown, Holes, Spared), compound_name_arguments(Pattern, Name, Shown)
    ;   Pattern = Plain
    ),
    '$instances'(Generator, Module:Pattern, Goals),
    Holes = Spared,
    '$call_all'(Goals).

% An argument that is the same for each solution is not copied, since it may be large or mutable. A hole stands for it.
'$spare'([], _, [], [], []).
'$spare'([Argument|Arguments], Own, [Shown|Others], Holes, Spared) :-
    term_variables(Argument, Variables),
    (   member(Variable, Variables), member(Other, Own), Variable == Other
    ->  Shown = Argument, Holes = MoreHoles, Spared = MoreSpared
    ;   Holes = [Shown|MoreHoles], Spared = [Argument|MoreSpared]
    ),
    '$spare'(Arguments, Own, Others, MoreHoles, MoreSpared).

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
    (   Specs == [] -> domain_error(non_empty_list, Specs) ; true ),
    term_variables(Goal, Variables),
    '$sort_keys'(Specs, Keys, Orders),
    Row =.. [row, Variables|Keys],
    findall(Row, Goal, Rows),
    '$sort_rows'(Orders, 2, Rows, Sorted),
    member(Row, Sorted).

'$sort_keys'([], [], []).
'$sort_keys'([Spec|Specs], [Key|Keys], [Order|Orders]) :-
    must_be(nonvar, Spec),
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

%! reduced(:Goal)
%  The same as distinct/1.
reduced(Goal) :- distinct(Goal, Goal).

%! reduced(?Witness, :Goal, +Options)
%  The same as distinct/2: no limit on memory lets a repeat through.
reduced(Witness, Goal, Options) :- must_be(list, Options), distinct(Witness, Goal).

%! call_nth(:Goal, ?N)
%  The Nth solution of Goal, counting from 1.
call_nth(Goal, N) :-
    (   var(N)
    ->  '$new_memo'(Counter), call(Goal), '$increment'(Counter, N)
    ;   must_be(integer, N), ( N < 0 -> domain_error(not_less_than_one, N) ; N > 0 ), call_nth(Goal, Count), Count =:= N
    ->  true
    ).

%! offset(+Count, :Goal)
%  The solutions of Goal after the first Count.
offset(Count, Goal) :-
    (   Count < 0 -> domain_error(not_less_than_zero, Count) ; call_nth(Goal, N), N > Count ).

%! repeat
%  Succeeds again and again.
repeat.
repeat :- repeat.

%! otherwise
%  Succeeds, as the last condition of an if-then-else.
otherwise.
