% Options
%
% An option is `name(Value)`. In a list it may also be written `name = Value`.

:- meta_predicate meta_options(1, :, -).

%! option(?Option, +Options)
%  Option, as in `depth(D)`, is the first with its name in Options. `depth = D` is accepted there too.
option(Option, Options) :- '$first_option'(Option, Options, Found, _), Option = Found.

%! option(?Option, +Options, +Default)
%  As option/2, with the value Default for an option that is missing.
option(Option, Options, Default) :- select_option(Option, Options, _, Default).

%! select_option(?Option, +Options, -Rest)
%  As option/2, where Rest has the other options.
select_option(Option, Options, Rest) :- '$first_option'(Option, Options, Found, Others), Option = Found, Rest = Others.

%! select_option(?Option, +Options, -Rest, +Default)
%  As option/3, where Rest has the other options.
select_option(Option, Options, Rest, Default) :-
    (   '$first_option'(Option, Options, Found, Others) -> Option = Found, Rest = Others
    ;   arg(1, Option, Default), Rest = Options
    ).

'$first_option'(Option, Options, Found, Rest) :-
    functor(Option, Name, Arity),
    functor(Found, Name, Arity),
    must_be(list, Options),
    (   selectchk(Found, Options, Rest) -> true ; Arity =:= 1, arg(1, Found, Value), selectchk(Name = Value, Options, Rest) ).

%! merge_options(+New, +Old, -Merged)
%  Merged has the options of New, and those of Old with other names, all as `name(Value)`.
merge_options(New, Old, Merged) :-
    maplist('$named_option', New, Ours),
    maplist('$named_option', Old, Theirs),
    (   ( New == [] ; Old == [] ) -> append(Ours, Theirs, All)
    ;   pairs_keys(Ours, Names), exclude('$has_name'(Names), Theirs, Others), append(Ours, Others, Both), keysort(Both, All)
    ),
    pairs_values(All, Merged).

'$named_option'(Written, Name-Option) :-
    must_be(callable, Written),
    (   Written = (Name = Value) -> Option =.. [Name, Value] ; Option = Written, functor(Option, Name, _) ).

'$has_name'(Names, Name-_) :- memberchk(Name, Names).

%! meta_options(:IsGoal, :Options, -Qualified)
%  Qualified is Options with the caller's module before each value whose name passes IsGoal.
meta_options(IsGoal, Options, Qualified) :-
    strip_module(Options, Module, List),
    '$qualify_options'(List, IsGoal, Module, Qualified).

'$qualify_options'([], _, _, []).
'$qualify_options'([Option|Options], IsGoal, Module, [Qualified|Rest]) :-
    (   Option = (Name = Value), call(IsGoal, Name) -> Qualified = (Name = Module:Value)
    ;   Option =.. [Name, Value], call(IsGoal, Name) -> Qualified =.. [Name, Module:Value]
    ;   Qualified = Option
    ),
    '$qualify_options'(Options, IsGoal, Module, Rest).
