% An ambiguous, left-recursive rule that builds its tree in the branches of a disjunction has every parse.
%swi :- table sum//1.
sum(T) --> sum(A), [+], sum(B), {T = A+B} | [1], {T = 1}.

%? aggregate_all(count, phrase(sum(_), [1,+,1,+,1,+,1,+,1,+,1,+,1,+,1,+,1]), N).
%= N = 1430

%? phrase(sum(T), [1,+,1,+,1,+,1,+,1,+,1,+,1,+,1,+,1,+]).
%= false
