% The database

:- meta_predicate clause(:, ?, ?), nth_clause(:, ?, ?).

%! clause(:Head, ?Body, ?Reference)
%  As clause/2, with a Reference to each clause. Given that, it finds the clause.
clause(Head, Body, Reference) :-
    (   var(Reference)
    ->  '$clause'(Head, Body, Number), '$reference'(Number, Reference)
    ;   '$referent'(Reference, _, Module:Own, Body, _), strip_module(Head, Caller, Plain),
        (   var(Plain), Caller \== Module -> Plain = Module:Own ; Plain = Own )
    ).

%! nth_clause(:Head, ?N, ?Reference)
%  Reference is to the Nth clause of the predicate of Head, counting from 1.
nth_clause(Head, N, Reference) :-
    (   var(Reference) -> Like = Head ; '$referent'(Reference, _, Like, _, _) ),
    strip_module(Like, Module, Own), same_functor(Own, General),
    findall(Each, system:clause(Module:General, _, Each), References),
    strip_module(Head, _, Plain), same_functor(Own, Plain),
    (   var(Reference) -> nth1(N, References, Reference) ; once(nth1(N, References, Reference)) ).

%! clause_property(+Reference, ?Property)
%  The clause has been `erased`, or else is a `fact` or has `predicate(Module:Name/Arity)`, `module(Module)`,
%  `file(File)` or `line_count(Line)`.
clause_property(Reference, Property) :-
    (   '$referent'(Reference, _, Module:Head, Body, Place)
    ->  functor(Head, Name, Arity),
        (   Body == true -> Kind = [fact] ; Kind = [] ),
        append([Place, Kind, [predicate(Module:Name/Arity), module(Module)]], Properties)
    ;   Properties = [erased]
    ),
    (   var(Property) -> member(Property, Properties) ; memberchk(Property, Properties) ).

%! instance(+Reference, -Term)
%  Term is the record, or the clause as `Head :- Body`.
instance(Reference, Term) :-
    (   nonvar(Reference), Reference = '$record'(_) -> recorded(_, Term, Reference)
    ;   '$referent'(Reference, _, _:Head, Body, _), Term = (Head :- Body)
    ).
