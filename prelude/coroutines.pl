% Coroutines

:- meta_predicate freeze(?, 0), when(+, 0).

%! freeze(@Variable, :Goal)
%  Calls Goal as soon as Variable is bound.
freeze(Variable, Goal) :- ( nonvar(Variable) -> call(Goal) ; '$suspend'(Variable, freeze(Variable, Goal)) ).

%! when(@Condition, :Goal)
%  Calls Goal as soon as Condition holds: `nonvar(X)`, `ground(X)`, `?=(X, Y)`, or such joined by `,` and `;`.
when(Condition, Goal) :-
    '$unmet'(Condition, Rest, Watched, []),
    (   Rest == true -> call(Goal) ; '$suspend'(Watched, when(Rest, Goal)) ).

% Rest is what does not hold yet of a condition. It cannot come to hold unless a listed variable is bound.
'$unmet'(Condition, _) --> { var(Condition) }, !, { instantiation_error(Condition) }.
'$unmet'(nonvar(X), Rest) --> !, ( { nonvar(X) } -> { Rest = true } ; [X], { Rest = nonvar(X) } ).
'$unmet'(ground(X), Rest) --> !, ( { nonground(X, Free) } -> [Free], { Rest = ground(X) } ; { Rest = true } ).
'$unmet'(?=(X, Y), Rest) --> !,
    (   { unifiable(X, Y, Bindings), Bindings \== [] } -> [Bindings], { Rest = ?=(X, Y) } ; { Rest = true } ).
'$unmet'((A, B), Rest) --> !,
    '$unmet'(A, RestA),
    (   { RestA == true }
    ->  '$unmet'(B, Rest)
    ;   { '$unmet'(B, RestB, _, []), ( RestB == true -> Rest = RestA ; Rest = (RestA, RestB) ) }
    ).
'$unmet'((A ; B), Rest) --> !,
    { '$unmet'(A, RestA, WatchedA, []), '$unmet'(B, RestB, WatchedB, []) },
    (   { RestA == true ; RestB == true } -> { Rest = true } ; [WatchedA, WatchedB], { Rest = (RestA ; RestB) } ).
'$unmet'(Condition, _) --> { domain_error(when_condition, Condition) }.

%! frozen(@Term, -Goal)
%  Goal is the conjunction of the goals that wait on the variables of Term, or `true`.
frozen(Term, Goal) :- '$residual_goals'(Term, Goals), ( Goals == [] -> Goal = true ; comma_list(Goal, Goals) ).

%! copy_term(@Term, -Copy, -Goals)
%  Copy is Term with fresh variables on which nothing waits. Calling Goals would make the same goals wait on them.
copy_term(Term, Copy, Goals) :- '$residual_goals'(Term, Own), copy_term_nat(Term-Own, Copy-Goals).

'$residual_goals'(Term, Goals) :- '$waiting_goals'(Term, Plain), '$with_modules'(Plain, Goals).

'$with_modules'([], []).
'$with_modules'([Plain|Plains], [Goal|Goals]) :-
    (   Plain =.. [Name, Condition, Qualified], Name \== dif
    ->  strip_module(Qualified, Module, Inner), Goal =.. [Name, Condition, Module:Inner]
    ;   Goal = Plain
    ),
    '$with_modules'(Plains, Goals).

%! term_attvars(@Term, -Variables)
%  Variables has those on which goals wait, of Term and of those goals.
term_attvars(Term, Variables) :-
    '$waiting_goals'(Term, Goals),
    term_variables(Term-Goals, All),
    include(system:attvar, All, Variables).

% The machine calls the rest between two steps of a rule.
'$wake'([Goal|Goals]) :- ( Goals == [] -> '$woken'(Goal) ; '$woken'(Goal), '$wake'(Goals) ).

'$woken'(freeze(Variable, Goal)) :- freeze(Variable, Goal).
'$woken'(when(Condition, Goal)) :- when(Condition, Goal).
'$woken'(dif(A, B)) :- dif(A, B).

'$differ'(A, B, Barrier, IfSo, IfNot) :- ( \+ A = B -> '$resume'(Barrier, IfSo) ; '$resume'(Barrier, IfNot) ).
