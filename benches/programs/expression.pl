%swi :- table expression//1, term//1.
expression(V) --> expression(A), [+], term(B), { V is A + B }.
expression(V) --> expression(A), [-], term(B), { V is A - B }.
expression(V) --> term(V).

term(V) --> term(A), [*], factor(B), { V is A * B }.
term(V) --> factor(V).

factor(V) --> [V], { number(V) }.
factor(V) --> ['('], expression(V), [')'].
