% A small part of western Europe.

:- module(world, [fact/1]).

fact(country(X)) :- member(X, [belgium, france, germany, italy, portugal, spain, switzerland]).
fact(river(X)) :- course(X, _).
fact(borders(X, Y)) :- borders(X, Y).
fact(crosses(River, Country)) :- course(River, Countries), member(Country, Countries).

% The last clause would make Prolog loop.
borders(belgium, france).
borders(belgium, germany).
borders(france, germany).
borders(france, italy).
borders(france, spain).
borders(france, switzerland).
borders(germany, switzerland).
borders(italy, switzerland).
borders(portugal, spain).
borders(X, Y) :- borders(Y, X).

course(douro, [spain, portugal]).
course(po, [italy]).
course(rhone, [switzerland, france]).
course(seine, [france]).
