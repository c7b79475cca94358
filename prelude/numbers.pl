% Arithmetic

:- meta_predicate arithmetic_function(:).
:- dynamic '$function'/3.

%! between(+Low, +High, ?N)
%  N is an integer from Low to High. High may be `inf` or `infinite`.
between(Low, High, N) :-
    (   integer(Low) -> true ; '$wrong_type'(integer, Low) ),
    (   integer(High) -> ( var(N) -> '$count_up'(Low, High, N) ; '$at_least'(N, Low), N =< High )
    ;   ( High == inf ; High == infinite ) -> ( var(N) -> '$count_on'(Low, N) ; '$at_least'(N, Low) )
    ;   '$wrong_type'(integer, High)
    ).

'$at_least'(N, Low) :- ( integer(N) -> N >= Low ; type_error(integer, N) ).

'$count_up'(Low, High, N) :-
    (   Low < High
    ->  ( N = Low ; Next is Low + 1, '$count_up'(Next, High, N) )
    ;   Low =:= High, N = Low
    ).

'$count_on'(Low, N) :- ( N = Low ; Next is Low + 1, '$count_on'(Next, N) ).

%! divmod(+A, +B, -Quotient, -Remainder)
%  Quotient is `A div B` and Remainder is `A mod B`.
divmod(A, B, Quotient, Remainder) :- Quotient is A div B, Remainder is A mod B.

%! abs(+Number, -Magnitude)
%  Magnitude is `abs(Number)`.
abs(Number, Magnitude) :- Magnitude is abs(Number).

%! arithmetic_function(:Indicator)
%  In the clauses that follow, `Name/Arity` is a function, computed by the predicate with one more argument.
arithmetic_function(Qualified) :-
    strip_module(Qualified, Module, Indicator),
    (   Indicator = Name/Arity -> true ; type_error(predicate_indicator, Indicator) ),
    (   '$function'(_, _, _) -> true ; assertz((goal_expansion(Goal, Calls) :- '$call_functions'(Goal, Calls))) ),
    assertz(system:'$function'(Name, Arity, Module)).

% Calls computes the program's own functions in an arithmetic Goal, and then does the rest of it.
'$call_functions'(Goal, Calls) :-
    Goal =.. [Name, Left, Right],
    memberchk(Name, [is, <, >, =<, >=, =:=, =\=]),
    '$lift_all'([Left, Right], Values, Calls, Plain),
    Calls \== Plain,
    Plain =.. [Name|Values].

'$lift_all'([], [], Calls, Calls).
'$lift_all'([Term|Terms], [Value|Values], Calls, Last) :-
    (   callable(Term)
    ->  Term =.. [Name|Arguments], length(Arguments, Arity),
        '$lift_all'(Arguments, Operands, Calls, Own),
        (   '$function'(Name, Arity, Module)
        ->  '$evaluate_all'(Operands, Numbers, Own, (Module:Call, Rest)),
            append(Numbers, [Value], All), Call =.. [Name|All]
        ;   Value =.. [Name|Operands], Rest = Own
        )
    ;   Value = Term, Rest = Calls
    ),
    '$lift_all'(Terms, Values, Rest, Last).

'$evaluate_all'([], [], Calls, Calls).
'$evaluate_all'([Operand|Operands], [Number|Numbers], (Number is Operand, Calls), Last) :-
    '$evaluate_all'(Operands, Numbers, Calls, Last).
