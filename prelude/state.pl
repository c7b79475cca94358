% Global variables and flags

%! nb_current(?Name, ?Value)
%  The global variable Name has Value.
nb_current(Name, Value) :-
    '$global_names'(Names),
    (   var(Name) -> member(Name, Names), \+ sub_atom(Name, 0, _, _, $) ; memberchk(Name, Names) ),
    nb_getval(Name, Value).

%! flag(+Key, -Old, +New)
%  The counter Key, which starts at 0, had the value Old and gets that of the expression New.
flag(Key, Old, New) :-
    functor(Key, Name, _),
    atom_concat('$flag ', Name, Variable),
    (   nb_current(Variable, Value) -> Old = Value ; Old = 0 ),
    (   atom(New) -> Next = New ; Next is New ),
    nb_setval(Variable, Next).

%! get_flag(+Key, -Value)
%  The counter Key of flag/3 has Value.
get_flag(Key, Value) :- flag(Key, Old, Old), Value = Old.

%! set_flag(+Key, +Value)
%  Gives the counter Key of flag/3 a Value.
set_flag(Key, Value) :- flag(Key, _, Value).

%! gensym(+Base, -Atom)
%  Atom is Base followed by the next of 1, 2, 3 and so on.
gensym(Base, Atom) :- atom_concat('$gensym ', Base, Key), flag(Key, Last, Last + 1), Next is Last + 1, atom_concat(Base, Next, Atom).

%! reset_gensym(+Base)
%  Starts the atoms of gensym/2 for Base from 1 again.
reset_gensym(Base) :- atom_concat('$gensym ', Base, Key), flag(Key, _, 0).

%! current_prolog_flag(?Flag, ?Value)
%  Flag has Value. The flag `nabla` is `true`, for conditional compilation.
current_prolog_flag(Flag, Value) :-
    '$flags'(Pairs),
    (   var(Flag) -> member(Flag-Value, Pairs) ; must_be(atom, Flag), memberchk(Flag-Value, Pairs) ).

%! create_prolog_flag(+Flag, +Value, +Options)
%  As set_prolog_flag/2. With the option `keep(true)`, a flag that has a value keeps it.
create_prolog_flag(Flag, Value, Options) :-
    (   option(keep(true), Options), current_prolog_flag(Flag, _) -> true ; set_prolog_flag(Flag, Value) ).

%! main
%  Calls the program's main/1 with the flag `argv`, for a script that begins `:- initialization(main, main).`
main :-
    (   current_predicate(user:main/1) -> current_prolog_flag(argv, Arguments), call(user:main, Arguments)
    ;   existence_error(procedure, main/0)
    ).

%! current_op(?Priority, ?Type, ?Name)
%  Name is an operator of this Priority and Type.
current_op(Priority, Type, Name) :- '$operators'(Priority, Type, Name, Operators), member(op(Priority, Type, Name), Operators).

%! statistics(+Key, -Value)
%  `cputime` is the seconds since the start; `runtime` and `walltime` are `[Total, SinceLastTime]` in milliseconds,
%  and `real_time` in seconds; `memory` is `[Bytes, 0]`. All times are by the clock on the wall.
statistics(Key, Value) :-
    must_be(atom, Key),
    (   memberchk(Key, [cputime, process_cputime]) -> Value is cputime
    ;   memberchk(Key, [runtime, walltime]) -> Now is truncate(cputime * 1000), '$lap'(Key, Now, Value)
    ;   Key == real_time -> Now is realtime, '$lap'(Key, Now, Value)
    ;   Key == memory -> '$memory'(Bytes), Value = [Bytes, 0]
    ;   domain_error(statistics_key, Key)
    ).

'$lap'(Key, Now, [Now, Lap]) :- atom_concat('$lap ', Key, Counter), flag(Counter, Last, Now), Lap is Now - Last.

%! statistics
%  Reports the time and memory used so far, on standard error.
statistics :-
    statistics(cputime, Seconds),
    statistics(memory, [Bytes, _]),
    format(user_error, '% ~3f seconds, ~D bytes of terms and clauses~n', [Seconds, Bytes]).

%! garbage_collect
%  Does nothing: memory is given back on backtracking and between queries.
garbage_collect.
