% Every parse is found when the caller gives part of the tree, whatever the number of parses and whatever was
% parsed before.
s(s(Num, NP, VP), Num) --> np(NP, Num), vp(VP, Num).
np(N, Num) --> noun(N, Num).
np(np(N, P), Num) --> noun(N, Num), pps(P).
pps(pp(N)) --> [with], np(N, _).
pps(pps(pp(N), Q)) --> [with], np(N, _), pps(Q).
vp(v(ran), _) --> [ran].
noun(sheep, _) --> [sheep].

sentence(0, [sheep, ran]) :- !.
sentence(N, [sheep, with|T]) :- M is N - 1, sentence(M, T).
plural(N, K) :- sentence(N, S), aggregate_all(count, phrase(s(s(pl, _, _), _), S), K).
any(N, K) :- sentence(N, S), aggregate_all(count, phrase(s(_, _), S), K).

%? plural(6, K)
%= K = 132
%? plural(7, K)
%= K = 429
%? any(8, _), plural(3, K)
%= K = 5
