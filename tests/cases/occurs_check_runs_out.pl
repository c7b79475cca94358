% X = f(..., X) fails, however large the term is and whatever work was done before.
%swi :- set_prolog_flag(occurs_check, true).
same(X, X).
busy :- length(L, 3000), forall(between(1, 400, _), same(L, _)).
cyclic(R) :- length(Args, 30), append(Args, [X], All), T =.. [f|All], ( same(X, T) -> R = unified ; R = refused ).

%? cyclic(R)
%= R = refused
%? busy, cyclic(R)
%= R = refused
