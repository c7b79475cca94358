% Output

:- meta_predicate with_output_to(?, 0).

%! put_char(+Char)
%  As put_char/2, to the current output.
put_char(Char) :- current_output(Stream), put_char(Stream, Char).

%! put_code(+Code)
%  As put_code/2, to the current output.
put_code(Code) :- current_output(Stream), put_code(Stream, Code).

%! put_byte(+Byte)
%  As put_byte/2, to the current output.
put_byte(Byte) :- current_output(Stream), put_byte(Stream, Byte).

%! tab(+Count)
%  As tab/2, to the current output.
tab(Count) :- current_output(Stream), tab(Stream, Count).

%! write_term(@Term, +Options)
%  As write_term/3, to the current output.
write_term(Term, Options) :- current_output(Stream), write_term(Stream, Term, Options).

%! portray_clause(@Clause)
%  As portray_clause/2, to the current output.
portray_clause(Clause) :- current_output(Stream), portray_clause(Stream, Clause).

%! put(+Code)
%  An older name of put_code/1.
put(Code) :- put_code(Code).

%! put(+Stream, +Code)
%  An older name of put_code/2.
put(Stream, Code) :- put_code(Stream, Code).

%! display(@Term)
%  Writes Term with quotes and without operators.
display(Term) :- write_term(Term, [quoted(true), ignore_ops(true)]).

%! with_output_to(+Output, :Goal)
%  Calls Goal once, and sends what it writes to an Output of format/3, such as `string(S)`.
with_output_to(Output, Goal) :-
    current_output(Old),
    setup_call_cleanup(
        ( '$open_capture'(Stream), set_output(Stream) ),
        once(Goal),
        ( set_output(Old), '$close_capture'(Stream, Text) )),
    format(Output, '~s', [Text]).

%! format_to_chars(+Format, +Arguments, -Codes)
%  Codes has what format/2 would write.
format_to_chars(Format, Arguments, Codes) :- format(codes(Codes), Format, Arguments).

%! sformat(-String, +Format, +Arguments)
%  String has what format/2 would write.
sformat(String, Format, Arguments) :- format(string(String), Format, Arguments).

%! writef(+Format)
%  As writef/2, with no arguments.
writef(Format) :- writef(Format, []).

%! writef(+Format, +Arguments)
%  Writes Format, where `%w` writes an argument, `%d`, `%p` and `%t` quote it, `%s` is a text, `%n` a code, `%r` repeats,
%  and `%8l`, `%8r` and `%8c` align in a column.
writef(Format, Arguments) :- string_codes(Format, Codes), '$writef'(Codes, Arguments).

'$writef'([], _).
'$writef'([Code|Codes], Arguments) :-
    (   Code == 0'%, '$writef_directive'(Arguments, Unused, Codes, Rest) -> true
    ;   Code == 0'\\, '$writef_escape'(Meant, Codes, Rest) -> put_code(Meant), Unused = Arguments
    ;   put_code(Code), Rest = Codes, Unused = Arguments
    ),
    '$writef'(Rest, Unused).

'$writef_directive'([Term|Unused], Unused) --> "w", { write(Term) }.
'$writef_directive'([Term|Unused], Unused) --> "d", { display(Term) }.
'$writef_directive'([Term|Unused], Unused) --> ( "p" ; "t" ), { print(Term) }.
'$writef_directive'([Text|Unused], Unused) --> "s", { format('~s', [Text]) }.
'$writef_directive'([Code|Unused], Unused) --> "n", { put_code(Code) }.
'$writef_directive'([Term, Count|Unused], Unused) --> "r", { forall(between(1, Count, _), write(Term)) }.
'$writef_directive'(Unused, Unused) --> "f", { flush_output }.
'$writef_directive'([Term|Unused], Unused) -->
    integer(Width), [Letter],
    { '$writef_column'(Letter, Format), format(string(Text), Format, [Term, Width]), write(Text) }.

'$writef_column'(Letter, '~w~t~*|') :- memberchk(Letter, `lL`).
'$writef_column'(Letter, '~t~w~*|') :- memberchk(Letter, `rR`).
'$writef_column'(Letter, '~t~w~t~*|') :- memberchk(Letter, `cC`).

'$writef_escape'(0'\n) --> ( "n" ; "l" ).
'$writef_escape'(0'\r) --> "r".
'$writef_escape'(0'\t) --> "t".
'$writef_escape'(0'%) --> "%".
'$writef_escape'(0'\\) --> "\\".
'$writef_escape'(Code) --> digit(First), digits(Digits), { number_codes(Code, [First|Digits]) }.

%! swritef(-String, +Format)
%  String has what writef/1 would write.
swritef(String, Format) :- swritef(String, Format, []).

%! swritef(-String, +Format, +Arguments)
%  String has what writef/2 would write.
swritef(String, Format, Arguments) :- with_output_to(string(String), writef(Format, Arguments)).

%! set_portray_text(+Key, +Value)
%  Does nothing: a list of codes is always written as a list.
set_portray_text(_, _).

%! portray_text(+Boolean)
%  Does nothing, as set_portray_text/2.
portray_text(_).
