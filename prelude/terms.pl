% Terms

:- meta_predicate mapargs(2, ?, ?), expand_goal(:, -).

%! arg(?N, +Compound, ?Argument)
%  Argument is the Nth argument of Compound, counting from 1.
arg(N, Compound, Argument) :-
    (   var(N) -> compound_name_arity(Compound, _, Arity), '$count_up'(1, Arity, N) ; true ),
    '$arg'(N, Compound, Argument).

%! nonground(@Term, -Variable)
%  Variable is the first variable of Term.
nonground(Term, Variable) :- term_variables(Term, [Variable|_]).

%! comma_list(?Conjunction, ?List)
%  List has the terms that Conjunction joins by commas.
comma_list(Conjunction, List) :- '$joined_by'(',', Conjunction, List).

%! semicolon_list(?Disjunction, ?List)
%  List has the terms that Disjunction joins by semicolons.
semicolon_list(Disjunction, List) :- '$joined_by'(;, Disjunction, List).

'$joined_by'(Name, Term, List) :- ( var(Term), is_list(List) -> '$join_by'(List, Name, Term) ; '$split_by'(Term, Name, List, []) ).

'$join_by'([Item|Items], Name, Term) :-
    (   Items == [] -> Term = Item ; Term =.. [Name, Item, Rest], '$join_by'(Items, Name, Rest) ).

'$split_by'(Term, Name) -->
    (   { compound(Term), Term =.. [Name, Left, Right] } -> '$split_by'(Left, Name), '$split_by'(Right, Name) ; [Term] ).

%! numbervars(?Term)
%  Binds the variables of Term to `'$VAR'(N)`, from 0 on.
numbervars(Term) :- numbervars(Term, 0, _).

%! subsumes_chk(@General, @Specific)
%  An older name of subsumes_term/2.
subsumes_chk(General, Specific) :- subsumes_term(General, Specific).

%! sub_term(?Part, +Term)
%  Part is Term, or lies within it.
sub_term(Term, Term).
sub_term(Part, Term) :- compound(Term), arg(_, Term, Argument), sub_term(Part, Argument).

%! mapargs(:Goal, +Term, -Mapped)
%  Mapped has the name of Term, and Goal holds of their arguments at each position.
mapargs(Goal, Term, Mapped) :-
    compound_name_arguments(Term, Name, Arguments),
    maplist(Goal, Arguments, Results),
    compound_name_arguments(Mapped, Name, Results).

%! expand_goal(:Goal, -Expanded)
%  Expanded is what the program's `goal_expansion/2` makes of Goal and of its parts.
expand_goal(Qualified, Expanded) :-
    strip_module(Qualified, Module, Goal),
    (   current_predicate(Module:goal_expansion/2) -> '$expand_goal'(Module, [], Goal, Expanded) ; Expanded = Goal ).

%! expand_term(+Term, -Expanded)
%  Expanded is what the program's term_expansion/2 makes of Term, if anything, with grammar rules translated.
expand_term(Term, Expanded) :-
    (   nonvar(Term), current_predicate(term_expansion/2), user:term_expansion(Term, Own) -> true ; Own = Term ),
    (   is_list(Own) -> '$translate_all'(Own, Expanded) ; '$translate_all'([Own], [Expanded]) ).

'$translate_all'([], []).
'$translate_all'([Term|Terms], [Clause|Clauses]) :-
    (   dcg_translate_rule(Term, Translated) -> Clause = Translated ; Clause = Term ),
    '$translate_all'(Terms, Clauses).
