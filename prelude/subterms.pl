% Subterms and generalisation

:- meta_predicate mapsubterms(2, ?, ?), mapsubterms_var(2, ?, ?), foldsubterms(3, +, +, -), foldsubterms(4, +, ?, +, -).

%! contains_term(@Part, @Term)
%  Part unifies with Term or with a term within it.
contains_term(Part, Term) :- sub_term(Part, Term), !.

%! free_of_term(@Part, @Term)
%  The opposite of contains_term/2.
free_of_term(Part, Term) :- \+ sub_term(Part, Term).

%! contains_var(@Part, @Term)
%  Part is identical to Term or to a term within it.
contains_var(Part, Term) :- sub_term(Found, Term), Found == Part, !.

%! sub_var(@Part, @Term)
%  The same as contains_var/2.
sub_var(Part, Term) :- contains_var(Part, Term).

%! free_of_var(@Part, @Term)
%  The opposite of contains_var/2.
free_of_var(Part, Term) :- \+ contains_var(Part, Term).

%! occurrences_of_term(@Part, @Term, -Count)
%  Part unifies with Count of the terms in Term.
occurrences_of_term(Part, Term, Count) :- aggregate_all(count, system:sub_term(Part, Term), Count).

%! occurrences_of_var(@Part, @Term, -Count)
%  Part is identical to Count of the terms in Term.
occurrences_of_var(Part, Term, Count) :- aggregate_all(count, system:( sub_term(Found, Term), Found == Part ), Count).

%! term_singletons(@Term, -Variables)
%  Variables has those that occur once in Term.
term_singletons(Term, Variables) :-
    foldsubterms(system:'$collect_variable', Term, [], Occurrences),
    msort(Occurrences, Sorted), clumped(Sorted, Counts), list_to_assoc(Counts, Index),
    term_variables(Term, All),
    include(system:'$occurs_once'(Index), All, Variables).

'$collect_variable'(Term, Others, [Term|Others]) :- var(Term).

'$occurs_once'(Index, Variable) :- get_assoc(Variable, Index, 1).

%! mapsubterms(:Goal, +Term, -Mapped)
%  Mapped is Term with New in place of each outermost part for which call(Goal, Part, New) holds. Variables stay.
mapsubterms(Goal, Term, Mapped) :- '$fold_parts'('$map_bound'(Goal), Term, Mapped, _, _).

'$map_bound'(Goal, Part, New, State, State) :- nonvar(Part), call(Goal, Part, New).

%! mapsubterms_var(:Goal, +Term, -Mapped)
%  As mapsubterms/3, but Goal is tried on variables too.
mapsubterms_var(Goal, Term, Mapped) :- '$fold_parts'('$map_any'(Goal), Term, Mapped, _, _).

'$map_any'(Goal, Part, New, State, State) :- call(Goal, Part, New).

%! foldsubterms(:Goal, +Term, ?Start, ?End)
%  Takes Start to End by call(Goal, Part, Before, After) for each outermost part of Term of which that holds.
foldsubterms(Goal, Term, Start, End) :- '$fold_parts'('$fold_only'(Goal), Term, _, Start, End).

'$fold_only'(Goal, Part, Part, Before, After) :- call(Goal, Part, Before, After).

%! foldsubterms(:Goal, +Term, -Mapped, ?Start, ?End)
%  Maps and folds at once, by call(Goal, Part, New, Before, After).
foldsubterms(Goal, Term, Mapped, Start, End) :- '$fold_parts'(call(Goal), Term, Mapped, Start, End).

'$fold_parts'(Step, Term, Mapped, Start, End) :-
    (   call(system:Step, Term, New, Start, Next) -> Mapped = New, End = Next
    ;   compound(Term)
    ->  compound_name_arguments(Term, Name, Parts),
        foldl(system:'$fold_parts'(Step), Parts, News, Start, End),
        compound_name_arguments(Mapped, Name, News)
    ;   Mapped = Term, End = Start
    ).

%! same_functor(?A, ?B)
%  A and B have the same name and arity. One of them must be given.
same_functor(A, B) :- same_functor(A, B, _, _).

%! same_functor(?A, ?B, ?Arity)
%  As same_functor/2, with their Arity.
same_functor(A, B, Arity) :- same_functor(A, B, _, Arity).

%! same_functor(?A, ?B, ?Name, ?Arity)
%  As same_functor/2, with their Name and Arity.
same_functor(A, B, Name, Arity) :-
    (   compound(A) -> compound_name_arity(A, Name, Arity), \+ atomic(B), compound_name_arity(B, Name, Arity)
    ;   compound(B) -> same_functor(B, A, Name, Arity)
    ;   nonvar(B) -> functor(B, Name, Arity), A = B
    ;   functor(A, Name, Arity), functor(B, Name, Arity)
    ).

%! variant(@A, @B)
%  The same as A =@= B.
variant(A, B) :- A =@= B.

%! subsumes(?General, @Specific)
%  Specific is an instance of General, which is bound to it.
subsumes(General, Specific) :- subsumes_term(General, Specific), General = Specific.

%! is_most_general_term(@Term)
%  Term is an atom, or a compound or a list whose arguments or items are different variables.
is_most_general_term(Term) :-
    (   is_list(Term) -> Parts = Term ; atom(Term) -> Parts = [] ; compound(Term), compound_name_arguments(Term, _, Parts) ),
    term_variables(Parts, Variables),
    Variables == Parts,
    term_attvars(Parts, []).

%! term_subsumer(@A, @B, -General)
%  General is the most specific term of which both are instances.
term_subsumer(A, B, General) :- '$subsumer'(A, B, Found, t, _), General = Found.

'$subsumer'(A, B, General, Seen0, Seen) :-
    (   A == B -> General = A, Seen = Seen0
    ;   compound(A), compound(B), same_functor(A, B)
    ->  compound_name_arguments(A, Name, As), compound_name_arguments(B, _, Bs),
        foldl(system:'$subsumer', As, Bs, Parts, Seen0, Seen),
        compound_name_arguments(General, Name, Parts)
    ;   get_assoc(A-B, Seen0, Known) -> General = Known, Seen = Seen0
    ;   put_assoc(A-B, Seen0, General, Seen)
    ).

%! numbervars(?Term, +Start, -End, +Options)
%  As numbervars/3, with the options `functor_name(Name)`, `singletons(true)` for `'$VAR'('_')`, and `attvar(How)`,
%  which is `error`, `skip` or `bind`.
numbervars(Term, Start, End, Options) :-
    must_be(integer, Start),
    option(functor_name(Name), Options, '$VAR'),
    option(attvar(How), Options, error),
    (   option(singletons(true), Options)
    ->  term_singletons(Term, Lone), Blank =.. [Name, '_'], maplist(=(Blank), Lone)
    ;   true
    ),
    term_variables(Term, Variables),
    foldl(system:'$number_variable'(Name, How), Variables, Start, End).

'$number_variable'(Name, How, Variable, Number, Next) :-
    (   ( How == bind ; \+ attvar(Variable) ) -> Variable =.. [Name, Number], Next is Number + 1
    ;   How == skip -> Next = Number
    ;   throw(error(type_error(free_of_attvar, Variable), _))
    ).

%! varnumbers(+Term, -Copy)
%  Copy has a variable in place of each `'$VAR'(N)` of Term: the opposite of numbervars/1.
varnumbers(Term, Copy) :- varnumbers(Term, 0, Copy).

%! varnumbers(+Term, +Start, -Copy)
%  As varnumbers/2, for the numbers from Start on.
varnumbers(Term, Start, Copy) :-
    must_be(acyclic, Term),
    must_be(integer, Start),
    foldsubterms(system:'$unnumber'(Start), Term, Copy, t, _).

'$unnumber'(Start, Term, Variable, Seen0, Seen) :-
    nonvar(Term), Term = '$VAR'(Key),
    (   Start == names -> atom(Key) ; must_be(integer, Key), Key >= Start ),
    (   get_assoc(Key, Seen0, Variable) -> Seen = Seen0 ; put_assoc(Key, Seen0, Variable, Seen) ).

%! varnumbers_names(+Term, -Copy, -Bindings)
%  Copy has a variable in place of each `'$VAR'(Name)` of Term, and Bindings has `Name = Variable` for each.
varnumbers_names(Term, Copy, Bindings) :-
    foldsubterms(system:'$unnumber'(names), Term, Copy, t, Seen),
    assoc_to_list(Seen, Pairs),
    maplist(system:'$as_equation', Pairs, Bindings).

'$as_equation'(Name-Variable, Name = Variable).

%! max_var_number(+Term, +Start, -Max)
%  Max is the greatest of Start and the numbers in the `'$VAR'(N)` of Term.
max_var_number(Term, Start, Max) :- foldsubterms(system:'$greater_number', Term, Start, Max).

'$greater_number'(Term, Max0, Max) :- nonvar(Term), Term = '$VAR'(Number), integer(Number), Max is max(Max0, Number).
