% What a restraint leaves out is covered by a more general answer that is undefined.
:- table few/1 as max_answers(2).
few(X) :- between(1, inf, X).

:- table enough/1 as max_answers(5).
enough(X) :- between(1, 2, X).

:- table numeral/1 as answer_abstract(2).
numeral(z).
numeral(s(X)) :- numeral(X).

%? few(X).
%= X = 1
%= X = 2
%= undefined

%? enough(X).
%= X = 1
%= X = 2

%? numeral(X).
%= X = z
%= X = s(z)
%= X = s(s(z))
%= X = s(s(s(z)))
%= X = s(s(s(_))), undefined
