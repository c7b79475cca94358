% A tableau prover for propositional logic, tried on the pigeonhole principle and on chains of equivalences.

theorem(Formula) :- normal(not(Formula), Normal), refute([Normal], []).

% Negation normal form.
normal(not(not(A)), N) :- !, normal(A, N).
normal(not(and(A, B)), N) :- !, normal(or(not(A), not(B)), N).
normal(not(or(A, B)), N) :- !, normal(and(not(A), not(B)), N).
normal(not(implies(A, B)), N) :- !, normal(and(A, not(B)), N).
normal(not(iff(A, B)), N) :- !, normal(iff(A, not(B)), N).
normal(implies(A, B), N) :- !, normal(or(not(A), B), N).
normal(iff(A, B), N) :- !, normal(or(and(A, B), and(not(A), not(B))), N).
normal(and(A, B), and(M, N)) :- !, normal(A, M), normal(B, N).
normal(or(A, B), or(M, N)) :- !, normal(A, M), normal(B, N).
normal(Literal, Literal).

% refute(Formulas, Literals): every branch that extends Literals by Formulas is contradictory.
refute([and(A, B)|Rest], Literals) :- !, refute([A, B|Rest], Literals).
refute([or(A, B)|Rest], Literals) :- !,
    (   satisfied(or(A, B), Literals)
    ->  refute(Rest, Literals)
    ;   refute([A|Rest], Literals),
        refute([B|Rest], Literals)
    ).
refute([Literal|_], Literals) :- opposite(Literal, Other), memberchk(Other, Literals), !.
refute([Literal|Rest], Literals) :- refute(Rest, [Literal|Literals]).

satisfied(or(A, B), Literals) :- !, ( satisfied(A, Literals) ; satisfied(B, Literals) ).
satisfied(Literal, Literals) :- memberchk(Literal, Literals).

opposite(not(A), A) :- !.
opposite(A, not(A)).

joined([Formula], _, Formula) :- !.
joined([First|Rest], Connective, Formula) :- joined(Rest, Connective, Tail), Formula =.. [Connective, First, Tail].

pigeonhole(Pigeons, Holes, implies(AllHoused, SomeShare)) :-
    findall(Housed, (between(1, Pigeons, P), housed(P, Holes, Housed)), Each),
    joined(Each, and, AllHoused),
    findall(and(in(P, H), in(Q, H)), (between(1, Pigeons, Q), between(1, Q, P), P < Q, between(1, Holes, H)), Pairs),
    joined(Pairs, or, SomeShare).

housed(Pigeon, Holes, Formula) :- findall(in(Pigeon, H), between(1, Holes, H), Places), joined(Places, or, Formula).

equivalences(N, iff(Forward, Backward)) :-
    findall(p(I), between(1, N, I), Atoms),
    reverse(Atoms, Reversed),
    joined(Atoms, iff, Forward),
    joined(Reversed, iff, Backward).

problem(Formula) :- member(Pigeons-Holes, [4-3, 4-4, 5-4, 5-5]), pigeonhole(Pigeons, Holes, Formula).
problem(Formula) :- between(11, 14, N), equivalences(N, Formula).

benchmark(Verdicts) :- findall(Verdict, (problem(F), ( theorem(F) -> Verdict = valid ; Verdict = invalid )), Verdicts).
