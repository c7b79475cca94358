% When a collection or a side effect loses a repeat to a table, a note names the predicate.
sums(0).
sums(S) :- sums(T), member(D, [1, 2]), S is T + D.
part(bike, wheel). part(bike, frame). part(wheel, nut). part(frame, nut).
basic(P, P) :- \+ part(P, _).
basic(P, B) :- part(P, Q), basic(Q, B).

%? findall(_S, limit(7, sums(_S)), _L)
%= true
%says sums/1
%? foreach(basic(bike, _B), writeln(_B))
%= nut
%= true
%says basic/2
