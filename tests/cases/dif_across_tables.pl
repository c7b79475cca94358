% dif/2 goes into tables with a call, and comes out with an answer.
edge(a, b). edge(b, c). edge(c, a).

% Each turn of the left recursion sets a dif/2 on a variable of its caller.
walk(X, Y) :- dif(Z, Y), walk(X, Z), edge(Z, Y).
walk(X, Y) :- edge(X, Y).

%? walk(a, Y).
%= Y = a
%= Y = b
%= Y = c

%? dif(Y, b), walk(a, Y).
%= Y = a
%= Y = c

% The answers differ only in what waits.
avoids(X, Y) :- avoids(X, Z), edge(Z, Y), dif(X, Y).
avoids(X, a) :- dif(X, a).

%? avoids(X, Y).
%= Y = a, dif(X,a)
%= Y = b, dif(X,a), dif(X,b)
%= Y = c, dif(X,a), dif(X,b), dif(X,c)
%= Y = a, dif(X,a), dif(X,b), dif(X,c)
%= Y = b, dif(X,a), dif(X,b), dif(X,c)

%? avoids(X, Y), X = b.
%= X = b, Y = a

% A dif/2 with a variable that nobody can bind any more is dropped, or the answers would never end.
apart(X) :- apart(Y), dif(X, Y).
apart(X) :- dif(X, a).

%? apart(X).
%= dif(X,a)
%= true

% A cut in a table sees the caller's dif/2.
:- table first/1.
first(X) :- member(X, [a, b, c]), !.

%? first(X), dif(Y, a), first(Y).
%= X = a, Y = b

items([]) --> [].
items([X|Xs]) --> items(Xs), { dif(X, stop) }, [X].

%? phrase(items(Xs), [a, b, stop, c], Rest).
%= Xs = [], Rest = [a,b,stop,c]
%= Xs = [a], Rest = [b,stop,c]
%= Xs = [b,a], Rest = [stop,c]

%? once((phrase(items(_), L), L = [_, _])).
%= L = [_A,_B], dif(_A,stop), dif(_B,stop)

% A set of facts is not taken whole past a dif/2.
:- table target/1.
target(Y) :- dif(Y, b), edge(_, Y).

%? target(Y).
%= Y = a
%= Y = c

%? dif(X, f(_)).
%= dif(X,f(_))

%? dif(f(X, Y), f(a, b)), X = a.
%= X = a, dif(Y,b)

% A goal that is set within catch/3 outlasts the wait for an answer, and goes with a ball.
:- table guarded/1, undone/1.
guarded(X) :- dif(X, a), catch((dif(X, b), guarded(_)), _, fail), member(X, [a, b, c]).
guarded(z).
undone(X) :- dif(X, a), catch((dif(X, b), freeze(Y, fail), undone(_), throw(out)), out, true), member(X-Y, [a-1, b-1]).
undone(z).

%? guarded(X).
%= X = c
%= X = z

%? undone(X).
%= X = b
%= X = z
