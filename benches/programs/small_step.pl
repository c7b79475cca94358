% A small-step, call-by-value semantics for the lambda calculus with numbers and recursion, by substitution.

value(num(_)).
value(lam(_, _)).

step(app(lam(X, Body), V), Result) :- value(V), substitute(Body, X, V, Result).
step(app(F, A), app(G, A)) :- step(F, G).
step(app(F, A), app(F, B)) :- value(F), step(A, B).
step(op(Op, num(A), num(B)), num(C)) :- operate(Op, A, B, C).
step(op(Op, A, B), op(Op, C, B)) :- step(A, C).
step(op(Op, A, B), op(Op, A, C)) :- value(A), step(B, C).
step(if(num(0), _, Else), Else).
step(if(num(N), Then, _), Then) :- N =\= 0.
step(if(A, Then, Else), if(B, Then, Else)) :- step(A, B).
step(fix(F, Body), Result) :- substitute(Body, F, fix(F, Body), Result).

operate(add, A, B, C) :- C is A + B.
operate(sub, A, B, C) :- C is A - B.
operate(less, A, B, C) :- ( A < B -> C = 1 ; C = 0 ).

% Only closed terms are substituted, so no variable can be captured.
substitute(num(N), _, _, num(N)).
substitute(var(Y), X, V, Result) :- ( X == Y -> Result = V ; Result = var(Y) ).
substitute(lam(Y, A), X, V, lam(Y, B)) :- ( X == Y -> B = A ; substitute(A, X, V, B) ).
substitute(fix(Y, A), X, V, fix(Y, B)) :- ( X == Y -> B = A ; substitute(A, X, V, B) ).
substitute(app(A, B), X, V, app(C, D)) :- substitute(A, X, V, C), substitute(B, X, V, D).
substitute(op(Op, A, B), X, V, op(Op, C, D)) :- substitute(A, X, V, C), substitute(B, X, V, D).
substitute(if(A, B, C), X, V, if(D, E, F)) :-
    substitute(A, X, V, D), substitute(B, X, V, E), substitute(C, X, V, F).

run(Term, Value, Steps0, Steps) :-
    step(Term, Next), !,
    Steps1 is Steps0 + 1,
    run(Next, Value, Steps1, Steps).
run(Value, Value, Steps, Steps).

fibonacci(fix(fib, lam(n,
    if(op(less, var(n), num(2)),
       var(n),
       op(add, app(var(fib), op(sub, var(n), num(1))), app(var(fib), op(sub, var(n), num(2)))))))).

benchmark(result(Value, Steps)) :- fibonacci(Fib), run(app(Fib, num(22)), num(Value), 0, Steps).
