% Weights

:- meta_predicate count_proofs(0, -), best_proof(0, -), total_weight(0, -).

%! count_proofs(:Goal, -Count)
%  Goal has Count proofs, over all its instances, or `inf`. They are counted without being listed.
count_proofs(Goal, Count) :- '$over_proofs'(count, Goal, _, Count).

%! best_proof(:Goal, -Log)
%  Goal is bound as by its heaviest proof, and Log is the natural logarithm of that proof's weight. Fails if no proof
%  weighs more than 0. If a cycle weighs more than 1, Log is infinite and Goal is left as it is.
best_proof(Goal, Log) :-
    '$over_proofs'(best, Goal, Instance, Instance-Waiting-Log),
    (   Waiting == [] -> true
    ;   copy_term(Goal, Copy, Known), Copy = Goal, '$wait_again'(Waiting, Goal, Known)
    ).

% Sets the goals that a proof has left waiting on Term, unless they waited before.
'$wait_again'([], _, _).
'$wait_again'([Goal|Goals], Term, Known) :-
    (   member(Other, Known), Term-Other =@= Term-Goal -> true ; call(Goal) ),
    '$wait_again'(Goals, Term, Known).

%! total_weight(:Goal, -Log)
%  Log is the natural logarithm of the sum of the weights of all the proofs of Goal. It is infinite if the sum diverges.
total_weight(Goal, Log) :- '$over_proofs'(total, Goal, _, Log).

% The session finds the value, and can only hand a term back by throwing it. It gets a copy, so the goals that wait
% on Goal are set again there. Instance has the form of what is proved.
'$over_proofs'(Semiring, Goal, Instance, Value) :-
    copy_term(Goal, Copy, Waiting),
    (   Waiting == [] -> Proved = Copy, Instance = Goal
    ;   comma_list(Conditions, Waiting), Proved = (Conditions, Copy), Instance = (_, Goal)
    ),
    catch('$fold_proofs'(Semiring, Proved), '$value'(Found), true),
    Value = Found.
