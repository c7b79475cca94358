% A calculator, written as a textbook would: the left recursion makes 9-5-1 mean (9-5)-1.
%
%     nabla examples/calculator.pl -q 'phrase(sum(V), "2*(3+4)-10-1")'

sum(V) --> sum(A), "+", product(B), { V is A + B }.
sum(V) --> sum(A), "-", product(B), { V is A - B }.
sum(V) --> product(V).

product(V) --> product(A), "*", factor(B), { V is A * B }.
product(V) --> product(A), "/", factor(B), { V is A / B }.
product(V) --> factor(V).

factor(V) --> numeral(V).
factor(V) --> "-", factor(A), { V is -A }.
factor(V) --> "(", sum(V), ")".

numeral(V) --> numeral(A), figure(B), { V is 10 * A + B }.
numeral(V) --> figure(V).

figure(V) --> [C], { C >= 0'0, C =< 0'9, V is C - 0'0 }.
