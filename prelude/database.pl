% The database

:- meta_predicate abolish(:, +), current_predicate(:), current_predicate(?, :), predicate_property(:, ?).
:- dynamic '$record'/3.

%! abolish(:Name, +Arity)
%  The same as abolish(Name/Arity).
abolish(Name, Arity) :- abolish(Name/Arity).

%! current_predicate(:Indicator)
%  The program, as opposed to the library, defines `Name/Arity`, of which any part may be unknown.
current_predicate(Indicator) :- '$predicates'(Indicator, Pattern, Found), member(Pattern, Found).

%! current_predicate(?Name, :Head)
%  The program defines the predicate of Head, which has this Name.
current_predicate(Name, Qualified) :-
    strip_module(Qualified, Module, Head),
    (   nonvar(Head) -> functor(Head, Name, Arity) ; true ),
    current_predicate(Module:Name/Arity),
    functor(Head, Name, Arity).

%! predicate_property(:Head, ?Property)
%  The predicate of Head is `defined`, `dynamic`, `static`, `built_in` or `tabled`, or has `number_of_clauses(N)`,
%  `imported_from(Module)` or `meta_predicate(Modes)`.
predicate_property(Qualified, Property) :-
    strip_module(Qualified, Module, Head),
    (   var(Head) -> current_predicate(_, Module:Head) ; true ),
    '$properties'(Module:Head, Properties),
    (   var(Property) -> member(Property, Properties) ; memberchk(Property, Properties) ).

%! abolish_table_subgoals(@Goal)
%  Forgets the tables of Goal, along with all the others.
abolish_table_subgoals(_) :- abolish_all_tables.

%! listing
%  Writes the clauses of all the predicates of the program.
listing :- forall(current_predicate(Indicator), listing(Indicator)).

%! recorda(+Key, +Term)
%  Records Term under Key, before what is there.
recorda(Key, Term) :- recorda(Key, Term, _).

%! recorda(+Key, +Term, -Reference)
%  As recorda/2, with a Reference for erase/1.
recorda(Key, Term, Reference) :- '$new_record'(Key, Term, Reference, Fact), asserta(Fact).

%! recordz(+Key, +Term)
%  Records Term under Key, after what is there.
recordz(Key, Term) :- recordz(Key, Term, _).

%! recordz(+Key, +Term, -Reference)
%  As recordz/2, with a Reference for erase/1.
recordz(Key, Term, Reference) :- '$new_record'(Key, Term, Reference, Fact), assertz(Fact).

'$new_record'(Key, Term, '$record'(Number), system:'$record'(Index, Number, Term)) :-
    must_be(nonvar, Key),
    '$key_index'(Key, Index),
    flag('$record', Number, Number + 1).

% Of a compound key, only the name and arity count.
'$key_index'(Key, Index) :- ( compound(Key) -> functor(Key, Name, Arity), functor(Index, Name, Arity) ; Index = Key ).

%! recorded(?Key, ?Term)
%  Term is recorded under Key.
recorded(Key, Term) :- recorded(Key, Term, _).

%! recorded(?Key, ?Term, ?Reference)
%  Term is recorded under Key, with this Reference.
recorded(Key, Term, '$record'(Number)) :- '$key_index'(Key, Index), '$record'(Index, Number, Term).

%! erase(+Reference)
%  Removes a record or a clause.
erase(Reference) :-
    (   nonvar(Reference), Reference = '$record'(Number)
    ->  ( retract(system:'$record'(_, Number, _)) -> true ; existence_error(db_reference, Reference) )
    ;   '$referent'(Reference, Number, _, _, _), '$erase_clause'(Number)
    ).

%! source_file(?File)
%  File has given clauses to the program. Its name is as it was found, and may be relative.
source_file(File) :- '$source_files'(Files), member(File, Files).
