% A nonterminal that reaches a cut is called with the end that its caller gave, also inside a loop. So
% script//1 derives all that cmd//1 does.
%swi :- table script//1, cmd//1.
script(then(A, B)) --> script(A), [;], cmd(B).
script(C) --> cmd(C).
cmd(again(C)) --> cmd(C), [again].
cmd(stop) --> [stop].
cmd(say(W)) --> [say], words(W).
words(W, S0, S) :- append(W, S, S0), !.

%? phrase(cmd(C), [say, a, b])
%= C = say([a,b])
%? phrase(script(C), [say, a, b])
%= C = say([a,b])
