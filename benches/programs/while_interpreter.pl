% A big-step interpreter for a language of assignments and while loops. The store is a list of Name=Value.

execute(skip, Store, Store).
execute(set(Name, Expression), Store0, Store) :-
    evaluate(Expression, Store0, Value),
    update(Store0, Name, Value, Store).
execute([], Store, Store).
execute([First|Rest], Store0, Store) :- execute(First, Store0, Store1), execute(Rest, Store1, Store).
execute(if(Test, Then, Else), Store0, Store) :-
    (   holds(Test, Store0)
    ->  execute(Then, Store0, Store)
    ;   execute(Else, Store0, Store)
    ).
execute(while(Test, Body), Store0, Store) :-
    (   holds(Test, Store0)
    ->  execute(Body, Store0, Store1),
        execute(while(Test, Body), Store1, Store)
    ;   Store = Store0
    ).

evaluate(N, _, N) :- integer(N), !.
evaluate(Name, Store, Value) :- atom(Name), !, fetch(Store, Name, Value).
evaluate(A + B, Store, Value) :- evaluate(A, Store, X), evaluate(B, Store, Y), Value is X + Y.
evaluate(A * B, Store, Value) :- evaluate(A, Store, X), evaluate(B, Store, Y), Value is X * Y.
evaluate(A / B, Store, Value) :- evaluate(A, Store, X), evaluate(B, Store, Y), Value is X // Y.
evaluate(A mod B, Store, Value) :- evaluate(A, Store, X), evaluate(B, Store, Y), Value is X mod Y.

holds(A = B, Store) :- evaluate(A, Store, X), evaluate(B, Store, Y), X =:= Y.
holds(A < B, Store) :- evaluate(A, Store, X), evaluate(B, Store, Y), X < Y.
holds(not(Test), Store) :- \+ holds(Test, Store).

fetch([Name=Value|_], Name, Value) :- !.
fetch([_|Store], Name, Value) :- fetch(Store, Name, Value).

update([], Name, Value, [Name=Value]).
update([Name=_|Store], Name, Value, [Name=Value|Store]) :- !.
update([Other|Store0], Name, Value, [Other|Store]) :- update(Store0, Name, Value, Store).

% Finds the start below a limit that has the longest Collatz sequence.
collatz([
    set(start, 1), set(longest, 0),
    while(start < limit, [
        set(n, start), set(steps, 0),
        while(not(n = 1), [
            if(n mod 2 = 0, set(n, n / 2), set(n, 3 * n + 1)),
            set(steps, steps + 1)
        ]),
        if(longest < steps, [set(longest, steps), set(best, start)], skip),
        set(start, start + 1)
    ])
]).

benchmark(result(Best, Longest)) :-
    collatz(Program),
    execute(Program, [limit=3500], Store),
    fetch(Store, best, Best),
    fetch(Store, longest, Longest).
