% Innermost rewriting to normal form, with rules for derivatives and for simplifying what they leave.

normal_form(Term, Term) :- atomic(Term), !.
normal_form(Term, Normal) :-
    Term =.. [Name|Arguments],
    normal_forms(Arguments, Reduced),
    Inner =.. [Name|Reduced],
    (   rewrite(Inner, Next)
    ->  normal_form(Next, Normal)
    ;   Normal = Inner
    ).

normal_forms([], []).
normal_forms([Term|Terms], [Normal|Normals]) :- normal_form(Term, Normal), normal_forms(Terms, Normals).

rewrite(d(x), 1).
rewrite(d(C), 0) :- atomic(C), C \== x.
rewrite(d(U + V), d(U) + d(V)).
rewrite(d(U * V), d(U) * V + U * d(V)).
rewrite(d(power(U, N)), N * power(U, M) * d(U)) :- M is N - 1.
rewrite(d(sin(U)), cos(U) * d(U)).
rewrite(d(cos(U)), -1 * sin(U) * d(U)).
rewrite(d(exp(U)), exp(U) * d(U)).
rewrite(A + B, C) :- integer(A), integer(B), C is A + B.
rewrite(A * B, C) :- integer(A), integer(B), C is A * B.
rewrite(0 + U, U).
rewrite(U + 0, U).
rewrite(0 * _, 0).
rewrite(_ * 0, 0).
rewrite(1 * U, U).
rewrite(U * 1, U).
rewrite(U + U, 2 * U).
rewrite(U * (V * W), U * V * W).
rewrite(power(_, 0), 1).
rewrite(power(U, 1), U).

derivative(0, Term, Term) :- !.
derivative(N, Term, Result) :- normal_form(d(Term), Next), M is N - 1, derivative(M, Next, Result).

size(Term, Size) :- Term =.. [_|Arguments], sizes(Arguments, 1, Size).

sizes([], Size, Size).
sizes([Term|Terms], Size0, Size) :- size(Term, Own), Size1 is Size0 + Own, sizes(Terms, Size1, Size).

problem(K, power(x + K, 4) * sin(K * x)).
problem(K, exp(power(x, 2) + K) * cos(x)).
problem(K, sin(cos(x * K)) + a * power(x, K)).

benchmark(Total) :-
    findall(Size, (between(2, 5, K), problem(K, Term), derivative(7, Term, Result), size(Result, Size)), Sizes),
    sum_list(Sizes, Total).
