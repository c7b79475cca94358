% Goal expansion

% '$expand_clause'(+Module, +Clause, -Expanded)
% The loader calls this for each clause, once the program defines goal_expansion/2.
'$expand_clause'(Module, (Head :- Body), (Head :- Expanded)) :-
    '$expand_goal'(Module, [], Body, Expanded).

% A goal is expanded again and again, but never into one that it has come from.
'$expand_goal'(_, _, Goal, Goal) :-
    var(Goal), !.
'$expand_goal'(Module, Earlier, Goal, Expanded) :-
    \+ ( member(Other, Earlier), Other =@= Goal ),
    call(Module:goal_expansion(Goal, Next)), !,
    '$expand_goal'(Module, [Goal|Earlier], Next, Expanded).
'$expand_goal'(Module, Earlier, Goal, Expanded) :-
    '$subgoals'(Goal, Expanded, Subgoals, Expansions), !,
    maplist('$expand_goal'(Module, Earlier), Subgoals, Expansions).
'$expand_goal'(_, _, Goal, Goal).

'$subgoals'((A, B), (C, D), [A, B], [C, D]).
'$subgoals'((A ; B), (C ; D), [A, B], [C, D]).
'$subgoals'((A -> B), (C -> D), [A, B], [C, D]).
'$subgoals'((A *-> B), (C *-> D), [A, B], [C, D]).
'$subgoals'(\+ A, \+ B, [A], [B]).
'$subgoals'(call(A), call(B), [A], [B]).
'$subgoals'(once(A), once(B), [A], [B]).
'$subgoals'(forall(A, B), forall(C, D), [A, B], [C, D]).
'$subgoals'(findall(T, A, L), findall(T, B, L), [A], [B]).
'$subgoals'(catch(A, E, B), catch(C, E, D), [A, B], [C, D]).
