% Errors and messages

:- meta_predicate
    setup_call_cleanup(0, 0, 0), call_cleanup(0, 0), setup_call_catcher_cleanup(0, 0, ?, 0), call_cleanup(0, ?, 0),
    catch_with_backtrace(0, ?, 0), assertion(0), time(0).

%! must_be(+Type, @Term)
%  Raises an error unless is_of_type(Type, Term).
must_be(Type, Term) :- ( is_of_type(Type, Term) -> true ; '$not_of_type'(Type, Term) ).

'$not_of_type'(var, Term) :- !, uninstantiation_error(Term).
'$not_of_type'(ground, Term) :- !, instantiation_error(Term).
'$not_of_type'(list, Term) :- !, '$length'(Term, _, _), instantiation_error(Term).
'$not_of_type'(list(Type), Term) :- !,
    (   is_list(Term) -> forall(member(Item, Term), must_be(Type, Item))
    ;   is_of_type(list_or_partial_list, Term) -> instantiation_error(Term)
    ;   type_error(list(Type), Term)
    ).
'$not_of_type'(Type, Term) :- '$wrong_type'(Type, Term).

'$wrong_type'(Type, Term) :- ( var(Term) -> instantiation_error(Term) ; type_error(Type, Term) ).

%! is_of_type(+Type, @Term)
%  Term is of a type such as `integer`, `nonneg`, `positive_integer`, `boolean`, `list`, `list(Type)`,
%  `oneof(List)` or `between(Low, High)`.
is_of_type(Type, Term) :-
    (   var(Type) -> instantiation_error(Type)
    ;   '$type_test'(Type, Term, Holds) -> Holds == true
    ;   existence_error(type, Type)
    ).

'$type_test'(any, _, true).
'$type_test'(var, X, Holds) :- ( var(X) -> Holds = true ; true ).
'$type_test'(nonvar, X, Holds) :- ( nonvar(X) -> Holds = true ; true ).
'$type_test'(ground, X, Holds) :- ( ground(X) -> Holds = true ; true ).
'$type_test'(acyclic, X, Holds) :- ( acyclic_term(X) -> Holds = true ; true ).
'$type_test'(atom, X, Holds) :- ( atom(X) -> Holds = true ; true ).
'$type_test'(atomic, X, Holds) :- ( atomic(X) -> Holds = true ; true ).
'$type_test'(callable, X, Holds) :- ( callable(X) -> Holds = true ; true ).
'$type_test'(compound, X, Holds) :- ( compound(X) -> Holds = true ; true ).
'$type_test'(string, X, Holds) :- ( string(X) -> Holds = true ; true ).
'$type_test'(number, X, Holds) :- ( number(X) -> Holds = true ; true ).
'$type_test'(float, X, Holds) :- ( float(X) -> Holds = true ; true ).
'$type_test'(integer, X, Holds) :- ( integer(X) -> Holds = true ; true ).
'$type_test'(nonneg, X, Holds) :- ( integer(X), X >= 0 -> Holds = true ; true ).
'$type_test'(positive_integer, X, Holds) :- ( integer(X), X > 0 -> Holds = true ; true ).
'$type_test'(negative_integer, X, Holds) :- ( integer(X), X < 0 -> Holds = true ; true ).
'$type_test'(between(Low, High), X, Holds) :- ( number(X), X >= Low, X =< High -> Holds = true ; true ).
'$type_test'(boolean, X, Holds) :- ( ( X == true ; X == false ) -> Holds = true ; true ).
'$type_test'(oneof(List), X, Holds) :- ( nonvar(X), \+ \+ memberchk(X, List) -> Holds = true ; true ).
'$type_test'(char, X, Holds) :- ( atom(X), atom_length(X, 1) -> Holds = true ; true ).
'$type_test'(code, X, Holds) :- '$type_test'(between(0, 0x10ffff), X, Holds).
'$type_test'(pair, X, Holds) :- ( nonvar(X), X = _-_ -> Holds = true ; true ).
'$type_test'(list, X, Holds) :- ( is_list(X) -> Holds = true ; true ).
'$type_test'(list_or_partial_list, X, Holds) :- ( catch('$length'(X, _, _), error(_, _), fail) -> Holds = true ; true ).
'$type_test'(rational, X, Holds) :- '$type_test'(integer, X, Holds).
'$type_test'(chars, X, Holds) :- '$type_test'(list(char), X, Holds).
'$type_test'(codes, X, Holds) :- '$type_test'(list(code), X, Holds).
'$type_test'(list(Type), X, Holds) :-
    (   is_list(X), forall(member(Item, X), is_of_type(Type, Item)) -> Holds = true ; true ).

%! instantiation_error(@Term)
%  Raises the error for a Term that is not bound enough.
instantiation_error(_) :- throw(error(instantiation_error, _)).

%! uninstantiation_error(@Term)
%  Raises the error for a Term that should be free.
uninstantiation_error(Term) :- throw(error(uninstantiation_error(Term), _)).

%! type_error(+Type, @Term)
%  Raises the error for a Term that is not of Type.
type_error(Type, Term) :- throw(error(type_error(Type, Term), _)).

%! domain_error(+Domain, @Term)
%  Raises the error for a Term of the right type that lies outside Domain.
domain_error(Domain, Term) :- throw(error(domain_error(Domain, Term), _)).

%! existence_error(+Kind, @Term)
%  Raises the error for a Term that names nothing of its Kind.
existence_error(Kind, Term) :- throw(error(existence_error(Kind, Term), _)).

%! existence_error(+Kind, @Term, @Set)
%  Raises the error for a Term that names nothing of its Kind in Set.
existence_error(Kind, Term, Set) :- throw(error(existence_error(Kind, Term, Set), _)).

%! permission_error(+Action, +Kind, @Term)
%  Raises the error for an Action that is not allowed on Term.
permission_error(Action, Kind, Term) :- throw(error(permission_error(Action, Kind, Term), _)).

%! representation_error(+Limit)
%  Raises the error for a value beyond a limit of the system.
representation_error(Limit) :- throw(error(representation_error(Limit), _)).

%! resource_error(+Resource)
%  Raises the error for a Resource that has run out.
resource_error(Resource) :- throw(error(resource_error(Resource), _)).

%! syntax_error(+Culprit)
%  Raises the error for text that cannot be read.
syntax_error(Culprit) :- throw(error(syntax_error(Culprit), _)).

%! assertion(:Goal)
%  Raises an error unless Goal holds. Nothing is bound.
assertion(Goal) :-
    (   \+ Goal -> strip_module(Goal, Module, Plain), throw(error(assertion_error(fail, Module:Plain), _)) ; true ).

%! catch_with_backtrace(:Goal, ?Catcher, :Recovery)
%  The same as catch/3.
catch_with_backtrace(Goal, Catcher, Recovery) :- catch(Goal, Catcher, Recovery).

%! setup_call_cleanup(:Setup, :Goal, :Cleanup)
%  Calls Setup once, and then call_cleanup(Goal, Cleanup).
setup_call_cleanup(Setup, Goal, Cleanup) :- setup_call_catcher_cleanup(Setup, Goal, _, Cleanup).

%! call_cleanup(:Goal, :Cleanup)
%  Calls Cleanup once Goal is over: it has failed, raised an error, given its last solution or had its choices cut.
call_cleanup(Goal, Cleanup) :- call_cleanup(Goal, _, Cleanup).

%! setup_call_catcher_cleanup(:Setup, :Goal, ?Catcher, :Cleanup)
%  Calls Setup once, and then call_cleanup(Goal, Catcher, Cleanup).
setup_call_catcher_cleanup(Setup, Goal, Catcher, Cleanup) :- once(Setup), call_cleanup(Goal, Catcher, Cleanup).

%! call_cleanup(:Goal, ?Catcher, :Cleanup)
%  As call_cleanup/2, if Catcher unifies with how Goal ended: `exit`, `fail`, `!`, `exception(Ball)` or
%  `external_exception(_)`.
call_cleanup(Goal, Catcher, Cleanup) :-
    (   callable(Cleanup) -> true ; '$wrong_type'(callable, Cleanup) ),
    '$choices'(Height),
    catch('$call_and_look'(Goal, IsLast), Ball,
          ( catch('$cleanup'(exception(Ball), Catcher, Cleanup), _, true), throw(Ball) )),
    (   IsLast == true
    ->  !, '$cleanup'(exit, Catcher, Cleanup)
    ;   ( '$on_cut'(Height, Catcher-Cleanup) ; '$not_on_cut', fail )
    ).
call_cleanup(_, Catcher, Cleanup) :- '$cleanup'(fail, Catcher, Cleanup), fail.

'$cleanup'(How, Catcher, Cleanup) :- ( Catcher = How, call(Cleanup) -> true ; true ).

% The machine calls this once the choices of some goals are gone.
'$clean_up'([]).
'$clean_up'([Why-(Catcher-Cleanup)|Others]) :-
    (   Why == ! -> '$cleanup'(!, Catcher, Cleanup) ; catch('$cleanup'(external_exception(_), Catcher, Cleanup), _, true) ),
    '$clean_up'(Others).

'$call_and_look'(Goal, IsLast) :-
    '$choices'(Before),
    call(Goal),
    '$choices'(After),
    (   After =:= Before -> IsLast = true ; IsLast = false ).

%! time(:Goal)
%  Calls Goal, and reports on standard error how long each solution, or the failure, took to come.
time(Goal) :-
    Start is cputime,
    (   call(Goal) *-> '$report_time'(Start) ; '$report_time'(Start), fail ).

'$report_time'(Start) :- Seconds is cputime - Start, format(user_error, '% ~3f seconds~n', [Seconds]).

%! print_message(+Kind, +Message)
%  Prints Message, which is `format(Format, Arguments)` or any term, on standard error. Kind is `error`,
%  `warning`, `informational` or `silent`.
print_message(Kind, Message) :-
    (   '$message_prefix'(Kind, Prefix)
    ->  (   nonvar(Message), Message = format(Format, Arguments) -> true ; Format = '~p', Arguments = [Message] ),
        format(string(Text), Format, Arguments),
        format(user_error, '~w~w~n', [Prefix, Text])
    ;   true
    ).

'$message_prefix'(error, 'Error: ').
'$message_prefix'(warning, 'Warning: ').
'$message_prefix'(informational, '% ').
'$message_prefix'(help, '').

%! debug(+Topic)
%  Has debug/3 print the messages whose topic unifies with Topic.
debug(Topic) :- '$debug_topics'(Topics), nb_setval('$debugging', [Topic|Topics]).

%! nodebug(+Topic)
%  Undoes debug/1.
nodebug(Topic) :- '$debug_topics'(Topics), delete(Topics, Topic, Others), nb_setval('$debugging', Others).

%! debugging(?Topic)
%  Topic is being debugged.
debugging(Topic) :- '$debug_topics'(Topics), ( var(Topic) -> member(Topic, Topics) ; memberchk(Topic, Topics) ).

'$debug_topics'(Topics) :- ( nb_current('$debugging', Found) -> Topics = Found ; Topics = [] ).

'$debug'(Topic, Format, Arguments) :-
    (   \+ debugging(Topic) -> true ; print_message(informational, format(Format, Arguments)) ).
