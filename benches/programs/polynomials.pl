% Sparse polynomials in three variables, modulo a prime. A polynomial is a list of Exponents-Coefficient,
% in ascending order of exponents.

modulus(1000003).

add([], Q, Q) :- !.
add(P, [], P) :- !.
add([E-A|P], [F-B|Q], Sum) :- compare(Order, E, F), add_leading(Order, E-A, P, F-B, Q, Sum).

add_leading(<, Term, P, Other, Q, [Term|Sum]) :- add(P, [Other|Q], Sum).
add_leading(>, Term, P, Other, Q, [Other|Sum]) :- add([Term|P], Q, Sum).
add_leading(=, E-A, P, _-B, Q, Sum) :-
    modulus(M),
    C is (A + B) mod M,
    ( C =:= 0 -> Sum = Rest ; Sum = [E-C|Rest] ),
    add(P, Q, Rest).

scale([], _, []).
scale([e(X1, Y1, Z1)-A|P], e(X2, Y2, Z2)-B, [e(X, Y, Z)-C|Q]) :-
    X is X1 + X2, Y is Y1 + Y2, Z is Z1 + Z2,
    modulus(M),
    C is A * B mod M,
    scale(P, e(X2, Y2, Z2)-B, Q).

multiply([], _, []).
multiply([Term|P], Q, Product) :- scale(Q, Term, Scaled), multiply(P, Q, Rest), add(Scaled, Rest, Product).

power(_, 0, [e(0, 0, 0)-1]) :- !.
power(P, N, Result) :- N mod 2 =:= 0, !, Half is N // 2, power(P, Half, Root), multiply(Root, Root, Result).
power(P, N, Result) :- M is N - 1, power(P, M, Lower), multiply(P, Lower, Result).

polynomial(x, [e(1, 0, 0)-1]).
polynomial(y, [e(0, 1, 0)-1]).
polynomial(z, [e(0, 0, 1)-1]).
polynomial(N, [e(0, 0, 0)-N]) :- integer(N).
polynomial(A + B, R) :- polynomial(A, P), polynomial(B, Q), add(P, Q, R).
polynomial(A * B, R) :- polynomial(A, P), polynomial(B, Q), multiply(P, Q, R).
polynomial(A ^ N, R) :- polynomial(A, P), power(P, N, R).

checksum([], Sum, Sum).
checksum([e(X, Y, Z)-C|P], Sum0, Sum) :-
    modulus(M),
    Sum1 is (Sum0 * 31 + C * (X + 2 * Y + 3 * Z + 1)) mod M,
    checksum(P, Sum1, Sum).

benchmark(result(Terms, Sum)) :-
    polynomial((1 + x + y + z) ^ 20 * (x + 2 * y + 3 * z) ^ 9, P),
    length(P, Terms),
    checksum(P, 0, Sum).
