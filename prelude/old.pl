% Older names
%
% What programs for DEC-10, Quintus and earlier SWI-Prologs call.

:- meta_predicate
    checklist(1, +), sublist(1, +, -), setup_and_call_cleanup(0, 0, 0), setup_and_call_cleanup(0, 0, ?, 0),
    on_exception(?, 0, 0), at_initialization(0), compile(:), with_output_to_chars(0, -), with_output_to_chars(0, -, ?),
    with_output_to_codes(0, -), with_output_to_codes(0, -, ?).

%! C(?Input, ?Word, ?Rest)
%  Input is Word followed by Rest, as older translations of grammar rules have it.
'C'([Word|Rest], Word, Rest).

%! checklist(:Goal, +List)
%  The same as maplist/2.
checklist(Goal, List) :- maplist(Goal, List).

%! sublist(:Test, +List, -Passed)
%  The same as include/3.
sublist(Test, List, Passed) :- include(Test, List, Passed).

%! proper_list(@Term)
%  The same as is_list/1.
proper_list(Term) :- is_list(Term).

%! merge(+A, +B, -Merged)
%  Merged has the items of two sorted lists in order, repeats included.
merge(A, B, Merged) :- append(A, B, Both), msort(Both, Merged).

%! merge_set(+A, +B, -Union)
%  The same as ord_union/3.
merge_set(A, B, Union) :- ord_union(A, B, Union).

%! free_variables(@Term, -Variables)
%  The same as term_variables/2.
free_variables(Term, Variables) :- term_variables(Term, Variables).

%! hash_term(@Term, -Hash)
%  The same as term_hash/2.
hash_term(Term, Hash) :- term_hash(Term, Hash).

%! simple(@Term)
%  Term is not a compound.
simple(Term) :- \+ compound(Term).

%! genarg(?N, +Compound, ?Argument)
%  The same as arg/3.
genarg(N, Compound, Argument) :- arg(N, Compound, Argument).

%! setup_and_call_cleanup(:Setup, :Goal, :Cleanup)
%  The same as setup_call_cleanup/3.
setup_and_call_cleanup(Setup, Goal, Cleanup) :- setup_call_cleanup(Setup, Goal, Cleanup).

%! setup_and_call_cleanup(:Setup, :Goal, ?Catcher, :Cleanup)
%  The same as setup_call_catcher_cleanup/4.
setup_and_call_cleanup(Setup, Goal, Catcher, Cleanup) :- setup_call_catcher_cleanup(Setup, Goal, Catcher, Cleanup).

%! on_exception(?Catcher, :Goal, :Recovery)
%  The same as catch(Goal, Catcher, Recovery).
on_exception(Catcher, Goal, Recovery) :- catch(Goal, Catcher, Recovery).

%! raise_exception(+Ball)
%  The same as throw/1.
raise_exception(Ball) :- throw(Ball).

%! at_initialization(:Goal)
%  The same as initialization/1.
at_initialization(Goal) :- initialization(Goal).

%! compile(:Files)
%  The same as consult/1.
compile(Files) :- consult(Files).

%! feature(?Flag, ?Value)
%  The same as current_prolog_flag/2.
feature(Flag, Value) :- current_prolog_flag(Flag, Value).

%! prolog_flag(?Flag, ?Value)
%  The same as current_prolog_flag/2.
prolog_flag(Flag, Value) :- current_prolog_flag(Flag, Value).

%! set_feature(+Flag, +Value)
%  The same as set_prolog_flag/2.
set_feature(Flag, Value) :- set_prolog_flag(Flag, Value).

%! unknown(?Old, +New)
%  Exchanges the flag `unknown`, where `trace` stands for `error`.
unknown(Old, New) :-
    current_prolog_flag(unknown, Current),
    (   Current == error -> Old = trace ; Old = Current ),
    (   New == trace -> set_prolog_flag(unknown, error) ; set_prolog_flag(unknown, New) ).

%! index(@Head)
%  Does nothing, since an argument is indexed when a call first binds it.
index(_).

%! hash(@Head)
%  Does nothing, as index/1.
hash(_).

%! write_ln(@Term)
%  The same as writeln/1.
write_ln(Term) :- writeln(Term).

%! display(+Stream, @Term)
%  As display/1, to Stream.
display(Stream, Term) :- write_term(Stream, Term, [quoted(true), ignore_ops(true)]).

%! displayq(@Term)
%  The same as display/1.
displayq(Term) :- display(Term).

%! displayq(+Stream, @Term)
%  The same as display/2.
displayq(Stream, Term) :- display(Stream, Term).

%! sformat(-String, +Format)
%  String has what format/1 would write.
sformat(String, Format) :- format(string(String), Format, []).

%! read_clause(-Term)
%  The same as read/1.
read_clause(Term) :- read(Term).

%! read_clause(+Stream, -Term)
%  The same as read/2.
read_clause(Stream, Term) :- read(Stream, Term).

%! read_variables(-Term, -Bindings)
%  As read_variables/3, from the current input.
read_variables(Term, Bindings) :- read_term(Term, [variable_names(Bindings)]).

%! read_variables(+Stream, -Term, -Bindings)
%  Reads Term. Bindings has Name = Variable for each of its named variables.
read_variables(Stream, Term, Bindings) :- read_term(Stream, Term, [variable_names(Bindings)]).

%! skip_line
%  Reads past the end of the line of the current input.
skip_line :- skip(0'\n).

%! skip_line(+Stream)
%  Reads past the end of the line of Stream.
skip_line(Stream) :- skip(Stream, 0'\n).

%! current_stream(?File, ?Mode, ?Stream)
%  Stream is open on File, to `read`, `write` or `append`.
current_stream(File, Mode, Stream) :- stream_property(Stream, file_name(File)), stream_property(Stream, mode(Mode)).

%! stream_position(+Stream, -Old, +New)
%  Exchanges the position of Stream.
stream_position(Stream, Old, New) :- stream_property(Stream, position(Old)), set_stream_position(Stream, New).

%! atom_char(?Char, ?Code)
%  The same as char_code/2.
atom_char(Char, Code) :- char_code(Char, Code).

%! substring(+Text, +Start, +Length, -Part)
%  The string Part has Length characters of Text, from Start on, counting from 1.
substring(Text, Start, Length, Part) :- Before is Start - 1, sub_string(Text, Before, Length, _, Part).

%! midstring(?Whole, ?Middle, ?Ends)
%  As midstring/6, wherever Middle lies.
midstring(Whole, Middle, Ends) :- midstring(Whole, Middle, Ends, _, _, _).

%! midstring(?Whole, ?Middle, ?Ends, ?Before)
%  As midstring/6, whatever the length of Middle.
midstring(Whole, Middle, Ends, Before) :- midstring(Whole, Middle, Ends, Before, _, _).

%! midstring(?Whole, ?Middle, ?Ends, ?Before, ?Length)
%  As midstring/6, whatever comes after Middle.
midstring(Whole, Middle, Ends, Before, Length) :- midstring(Whole, Middle, Ends, Before, Length, _).

%! midstring(?Whole, ?Middle, ?Ends, ?Before, ?Length, ?After)
%  As sub_atom(Whole, Before, Length, After, Middle), where Ends is Whole without Middle.
midstring(Whole, Middle, Ends, Before, Length, After) :-
    (   var(Whole)
    ->  atom_length(Middle, Length), sub_atom(Ends, 0, Before, After, Front), sub_atom(Ends, Before, After, 0, Back),
        atomic_list_concat([Front, Middle, Back], Whole)
    ;   sub_atom(Whole, Before, Length, After, Middle), sub_atom(Whole, 0, Before, _, Front),
        sub_atom(Whole, _, After, 0, Back), atom_concat(Front, Back, Ends)
    ).

%! pow(+X, +Y, -Value)
%  Value is `X ** Y`.
pow(X, Y, Value) :- Value is X ** Y.

%! atan2(+Y, +X, -Value)
%  Value is `atan2(Y, X)`.
atan2(Y, X, Value) :- Value is atan2(Y, X).

%! acos(+X, -Value)
%  Value is `acos(X)`.
acos(X, Value) :- Value is acos(X).

%! asin(+X, -Value)
%  Value is `asin(X)`.
asin(X, Value) :- Value is asin(X).

%! atan(+X, -Value)
%  Value is `atan(X)`.
atan(X, Value) :- Value is atan(X).

%! cos(+X, -Value)
%  Value is `cos(X)`.
cos(X, Value) :- Value is cos(X).

%! sin(+X, -Value)
%  Value is `sin(X)`.
sin(X, Value) :- Value is sin(X).

%! tan(+X, -Value)
%  Value is `tan(X)`.
tan(X, Value) :- Value is tan(X).

%! log(+X, -Value)
%  Value is `log(X)`.
log(X, Value) :- Value is log(X).

%! log10(+X, -Value)
%  Value is `log10(X)`.
log10(X, Value) :- Value is log10(X).

%! sqrt(+X, -Value)
%  Value is `sqrt(X)`.
sqrt(X, Value) :- Value is sqrt(X).

%! ceiling(+X, -Value)
%  Value is `ceiling(X)`.
ceiling(X, Value) :- Value is ceiling(X).

%! floor(+X, -Value)
%  Value is `floor(X)`.
floor(X, Value) :- Value is floor(X).

%! round(+X, -Value)
%  Value is `round(X)`.
round(X, Value) :- Value is round(X).

%! sign(+X, -Value)
%  Value is `sign(X)`.
sign(X, Value) :- Value is sign(X).

%! with_output_to_codes(:Goal, -Codes)
%  Calls Goal once. Codes has what it writes.
with_output_to_codes(Goal, Codes) :- with_output_to(codes(Codes), Goal).

%! with_output_to_codes(:Goal, -Codes, ?Tail)
%  As with_output_to_codes/2, with a list that ends in Tail.
with_output_to_codes(Goal, Codes, Tail) :- with_output_to(codes(Codes, Tail), Goal).

%! with_output_to_chars(:Goal, -Codes)
%  The same as with_output_to_codes/2.
with_output_to_chars(Goal, Codes) :- with_output_to(codes(Codes), Goal).

%! with_output_to_chars(:Goal, -Codes, ?Tail)
%  The same as with_output_to_codes/3.
with_output_to_chars(Goal, Codes, Tail) :- with_output_to(codes(Codes, Tail), Goal).

%! format_to_codes(+Format, +Arguments, -Codes)
%  Codes has what format/2 would write.
format_to_codes(Format, Arguments, Codes) :- format(codes(Codes), Format, Arguments).

%! write_to_codes(@Term, -Codes)
%  Codes has what write/1 would write.
write_to_codes(Term, Codes) :- format(codes(Codes), '~w', [Term]).

%! write_to_chars(@Term, -Codes)
%  The same as write_to_codes/2.
write_to_chars(Term, Codes) :- write_to_codes(Term, Codes).

%! atom_to_chars(@Term, -Codes)
%  The same as write_to_codes/2.
atom_to_chars(Term, Codes) :- write_to_codes(Term, Codes).

%! number_to_chars(+Number, -Codes)
%  The same as number_codes/2.
number_to_chars(Number, Codes) :- number_codes(Number, Codes).

%! read_from_codes(+Codes, -Term)
%  Reads Term from Codes.
read_from_codes(Codes, Term) :- read_term_from_atom(Codes, Term, []).

%! read_from_chars(+Codes, -Term)
%  The same as read_from_codes/2.
read_from_chars(Codes, Term) :- read_term_from_atom(Codes, Term, []).

%! read_term_from_chars(+Codes, -Term, +Options)
%  The same as read_term_from_atom/3.
read_term_from_chars(Codes, Term, Options) :- read_term_from_atom(Codes, Term, Options).

%! open_chars_stream(+Codes, -Stream)
%  The same as open_string/2.
open_chars_stream(Codes, Stream) :- open_string(Codes, Stream).

%! upper_lower(?Upper, ?Lower)
%  Upper and Lower are the codes of one letter in its two cases.
upper_lower(Upper, Lower) :- code_type(Upper, upper(Lower)).

%! to_lower(+Code, -Lower)
%  Lower is Code in lower case.
to_lower(Code, Lower) :- ( code_type(Code, upper(Found)) -> Lower = Found ; Lower = Code ).

%! to_upper(+Code, -Upper)
%  Upper is Code in upper case.
to_upper(Code, Upper) :- ( code_type(Code, lower(Found)) -> Upper = Found ; Upper = Code ).

%! is_alnum(?Code)
%  The same as code_type(Code, alnum).
is_alnum(Code) :- code_type(Code, alnum).

%! is_alpha(?Code)
%  The same as code_type(Code, alpha).
is_alpha(Code) :- code_type(Code, alpha).

%! is_ascii(?Code)
%  The same as code_type(Code, ascii).
is_ascii(Code) :- code_type(Code, ascii).

%! is_cntrl(?Code)
%  The same as code_type(Code, cntrl).
is_cntrl(Code) :- code_type(Code, cntrl).

%! is_csym(?Code)
%  The same as code_type(Code, csym).
is_csym(Code) :- code_type(Code, csym).

%! is_csymf(?Code)
%  The same as code_type(Code, csymf).
is_csymf(Code) :- code_type(Code, csymf).

%! is_digit(?Code)
%  The same as code_type(Code, digit).
is_digit(Code) :- code_type(Code, digit).

%! is_endline(?Code)
%  The same as code_type(Code, end_of_line).
is_endline(Code) :- code_type(Code, end_of_line).

%! is_graph(?Code)
%  The same as code_type(Code, graph).
is_graph(Code) :- code_type(Code, graph).

%! is_lower(?Code)
%  The same as code_type(Code, lower).
is_lower(Code) :- code_type(Code, lower).

%! is_newline(?Code)
%  The same as code_type(Code, newline).
is_newline(Code) :- code_type(Code, newline).

%! is_period(?Code)
%  The same as code_type(Code, period).
is_period(Code) :- code_type(Code, period).

%! is_punct(?Code)
%  The same as code_type(Code, punct).
is_punct(Code) :- code_type(Code, punct).

%! is_quote(?Code)
%  The same as code_type(Code, quote).
is_quote(Code) :- code_type(Code, quote).

%! is_space(?Code)
%  The same as code_type(Code, space).
is_space(Code) :- code_type(Code, space).

%! is_upper(?Code)
%  The same as code_type(Code, upper).
is_upper(Code) :- code_type(Code, upper).

%! is_white(?Code)
%  The same as code_type(Code, white).
is_white(Code) :- code_type(Code, white).
