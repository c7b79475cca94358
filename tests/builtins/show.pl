% Runs the goals in goals.txt, one a line, and prints one line for each: what it wrote, its first
% solutions, or its error. nabla and SWI-Prolog both run this same file.

show_all :-
    read_file_to_string('goals.txt', Text, []),
    string_lines(Text, Lines),
    forall(member(Line, Lines), show(Line)).

show(Line) :-
    atom_to_term(Line, Goal, Bindings),
    exclude(is_hidden, Bindings, Shown),
    with_output_to(string(Output), outcome(Goal, Shown, Outcome)),
    (   Output == "" -> true ; format('writes ~q, ', [Output]) ),
    show_outcome(Outcome),
    nl.

is_hidden(Name = _) :- sub_atom(Name, 0, 1, _, '_').

outcome(Goal, Shown, Outcome) :-
    catch((findall(Shown, limit(6, Goal), Solutions), Outcome = solutions(Solutions)), Ball, Outcome = ball(Ball)).

show_outcome(ball(Ball)) :-
    (   Ball = error(Formal, _) -> Shown = Formal ; Shown = Ball ),
    numbervars(Shown, 0, _),
    format('throws ~q', [Shown]).
show_outcome(solutions([])) :- write(false).
show_outcome(solutions([First|Others])) :-
    show_solution(First),
    forall(member(Other, Others), (write(' ; '), show_solution(Other))).

show_solution([]) :- write(true).
show_solution([First|Others]) :-
    numbervars([First|Others], 0, _),
    show_binding(First),
    forall(member(Other, Others), (write(', '), show_binding(Other))).

show_binding(Name = Value) :- format('~w = ~q', [Name, Value]).

% Prints Name/Arity for each callable term in the goals, to tell which predicates have a case.
show_mentions :-
    read_file_to_string('goals.txt', Text, []),
    string_lines(Text, Lines),
    forall(( member(Line, Lines), term_string(Goal, Line), sub_term(Part, Goal), name_arity(Part, Name, Arity) ),
           format('~w/~w~n', [Name, Arity])).

name_arity(Term, Term, 0) :- atom(Term).
name_arity(Term, Name, Arity) :- compound(Term), compound_name_arity(Term, Name, Arity).

% For the cases to call.
colour(red).
colour(green).
colour(blue).

age(ann, 31).
age(bob, 25).
age(cid, 31).

small(X) :- X < 3.
double(X, Y) :- Y is 2 * X.
add(X, Y, Z) :- Z is X + Y.
add(X, Y, Z, Sum) :- Sum is X + Y + Z.
add(W, X, Y, Z, Sum) :- Sum is W + X + Y + Z.

greeting --> "hi".

put_file(File, Text) :- open(File, write, Stream), write(Stream, Text), close(Stream).

with_input(Text, Goal) :-
    current_input(Old),
    open_string(Text, Stream),
    setup_call_cleanup(set_input(Stream), once(Goal), set_input(Old)).
