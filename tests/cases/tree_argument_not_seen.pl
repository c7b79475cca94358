% Rejecting a sentence takes polynomial time, also when a helper fact makes the tree.
sum(T) --> sum(A), [+], sum(B), {node(A, B, T)}.
sum(1) --> [1].
node(A, B, A+B).
unfinished(N, Ws) :- findall(W, (between(1, N, _), member(W, [1,+])), Ws).

%? unfinished(25, _Ws), phrase(sum(_), _Ws).
%= false
