% edge(Parent, Child).
%swi :- table same_generation/2.
same_generation(X, Y) :- edge(P, X), edge(P, Y).
same_generation(X, Y) :- edge(P, X), same_generation(P, Q), edge(Q, Y).
