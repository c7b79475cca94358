% An ambiguous grammar, and the declaration that settles it.

:- precedence(e//1, [right(["^"]), prefix(["-"]), left(["*", "/"]), left(["+", "-"]), none(["<"])]).

e(A < B) --> e(A), "<", e(B).
e(A + B) --> e(A), "+", e(B).
e(A - B) --> e(A), "-", e(B).
e(A * B) --> e(A), "*", e(B).
e(A / B) --> e(A), "/", e(B).
e(A ^ B) --> e(A), "^", e(B).
e(-A) --> "-", e(A).
e(E) --> "(", e(E), ")".
e(N) --> [Code], { code_type(Code, digit(N)) }.
