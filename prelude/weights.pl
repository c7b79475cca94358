% Weights

:- meta_predicate count_proofs(0, -), best_proof(0, -), total_weight(0, -).

%! count_proofs(:Goal, -Count)
%  Goal has Count proofs, over all its instances, or `inf`. They are counted without being listed.
count_proofs(Goal, Count) :- '$over_proofs'(count, Goal, Count).

%! best_proof(:Goal, -Log)
%  Goal is bound as by its heaviest proof, and Log is the natural logarithm of that proof's weight. Fails if no proof
%  weighs more than 0. If a cycle weighs more than 1, Log is infinite and Goal is left as it is.
best_proof(Goal, Log) :- '$over_proofs'(best, Goal, Goal-Log).

%! total_weight(:Goal, -Log)
%  Log is the natural logarithm of the sum of the weights of all the proofs of Goal. It is infinite if the sum diverges.
total_weight(Goal, Log) :- '$over_proofs'(total, Goal, Log).

% The session finds the value, and can only hand a term back by throwing it.
'$over_proofs'(Semiring, Goal, Value) :-
    catch('$fold_proofs'(Semiring, Goal), '$value'(Found), true),
    Value = Found.
