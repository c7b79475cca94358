% Arithmetic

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
