% A ground goal with a short proof succeeds, though transitivity gives it endless other branches.
sub(T, T).
sub(S, T) :- sub(S, U), sub(U, T).
sub(_, top).
sub(nat, int).
sub(int, real).
sub(fn(A, B), fn(C, D)) :- sub(C, A), sub(B, D).

%? once(sub(fn(real, nat), fn(nat, real))).
%= true
