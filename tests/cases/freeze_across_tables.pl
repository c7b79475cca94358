% freeze/2 and when/2 go into tables with a call, and come out with an answer.

% Each turn of the left recursion sets one more goal.
sum(V) --> { when(ground(A-B), V is A + B) }, sum(A), [+], [B].
sum(V) --> [V].

%? phrase(sum(V), [1, +, 2, +, 3, +, 4]).
%= V = 10

% The input is made as it is read, so the calls differ only in what waits.
upto(N, Last, List) :- freeze(List, ( N > Last -> List = [] ; List = [N|Rest], M is N + 1, upto(M, Last, Rest) )).

total(0) --> [].
total(S) --> [N], total(R), { S is N + R }.

%? upto(1, 100, _L), phrase(total(S), _L).
%= S = 5050

edge(a, b). edge(b, c). edge(c, a).
path(X, Y) :- edge(X, Y).
path(X, Y) :- path(X, Z), edge(Z, Y).

% A side effect is not shared between two calls, nor does it make a left recursion loop.
%? with_output_to(string(S), forall((between(1, 2, _), freeze(Y, write(Y)), path(a, Y), Y == c), true)).
%= S = "bcabbcab"

:- table positive/1.
positive(X) :- freeze(X, X > 0).

%? positive(X).
%= freeze(X,X>0)

%? positive(X), member(X, [-1, 1]).
%= X = 1

again(X) :- again(X), freeze(X, atom(X)).
again(_).

%? again(X).
%= true
%= freeze(X,atom(X))

% A table with a goal in its call rests on what that goal reads.
:- dynamic allowed/1.
:- table stop/1.
stop(X) :- edge(_, X).
stops(Xs) :- findall(X, (freeze(X, allowed(X)), stop(X)), Xs).

%? assertz(allowed(a)), stops(Before), assertz(allowed(b)), stops(After).
%= Before = [a], After = [b,a]

% The cut of a clause reaches the choices of a goal that its head has woken.
choose(go, first) :- !.
choose(_, second).

%? freeze(X, member(Y, [1, 2])), between(1, 40, _), choose(X, Which).
%= X = go, Y = 1, Which = first

%? freeze(X, fail), choose(X, Which).
%= Which = second, freeze(X,fail)

% A dif/2 that has waited anew still comes before a younger frozen goal.
%? with_output_to(atom(Seen), (dif(Y, W), freeze(Y, write(Y)), W = b, member(Y, [b, a]))).
%= Seen = a, Y = a, W = b
