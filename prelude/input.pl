% Input

%! get_char(-Char)
%  As get_char/2, from the current input.
get_char(Char) :- current_input(Stream), get_char(Stream, Char).

%! get_code(-Code)
%  As get_code/2, from the current input.
get_code(Code) :- current_input(Stream), get_code(Stream, Code).

%! get_byte(-Byte)
%  As get_byte/2, from the current input.
get_byte(Byte) :- current_input(Stream), get_byte(Stream, Byte).

%! peek_char(-Char)
%  As peek_char/2, from the current input.
peek_char(Char) :- current_input(Stream), peek_char(Stream, Char).

%! peek_code(-Code)
%  As peek_code/2, from the current input.
peek_code(Code) :- current_input(Stream), peek_code(Stream, Code).

%! peek_byte(-Byte)
%  As peek_byte/2, from the current input.
peek_byte(Byte) :- current_input(Stream), peek_byte(Stream, Byte).

%! read(-Term)
%  As read/2, from the current input.
read(Term) :- current_input(Stream), read(Stream, Term).

%! read_term(-Term, +Options)
%  As read_term/3, from the current input.
read_term(Term, Options) :- current_input(Stream), read_term(Stream, Term, Options).

%! at_end_of_stream
%  Nothing is left of the current input.
at_end_of_stream :- current_input(Stream), at_end_of_stream(Stream).

%! at_end_of_stream(+Stream)
%  Nothing is left of Stream.
at_end_of_stream(Stream) :- peek_string(Stream, 1, "").

%! read(+Stream, -Term)
%  Reads a term that ends in a full stop, or `end_of_file`.
read(Stream, Term) :- read_term(Stream, Term, []).

%! get0(-Code)
%  An older name of get_code/1.
get0(Code) :- get_code(Code).

%! get0(+Stream, -Code)
%  An older name of get_code/2.
get0(Stream, Code) :- get_code(Stream, Code).

%! get(-Code)
%  As get/2, from the current input.
get(Code) :- current_input(Stream), get(Stream, Code).

%! get(+Stream, -Code)
%  Reads the next character code that is not white space.
get(Stream, Code) :- get_code(Stream, Next), ( code_type(Next, space) -> get(Stream, Code) ; Code = Next ).

%! get_single_char(-Code)
%  Reads a character code from standard input.
get_single_char(Code) :- get_code(user_input, Code).

%! skip(+Char)
%  As skip/2, on the current input.
skip(Char) :- current_input(Stream), skip(Stream, Char).

%! skip(+Stream, +Char)
%  Reads past the next Char, which may be given by its code.
skip(Stream, Char) :- read_string(Stream, [Char], "", _, _).

%! read_line_to_string(+Stream, -Line)
%  Reads a line without its end, or `end_of_file`.
read_line_to_string(Stream, Line) :- '$read_line'(Stream, string, Line).

%! read_line_to_codes(+Stream, -Line)
%  Reads the codes of a line without its end, or `end_of_file`.
read_line_to_codes(Stream, Line) :- '$read_line'(Stream, codes, Line).

%! read_stream_to_codes(+Stream, -Codes)
%  Reads all that is left of Stream.
read_stream_to_codes(Stream, Codes) :- read_string(Stream, _, String), string_codes(String, Codes).

%! read_stream_to_codes(+Stream, -Codes, ?Tail)
%  As read_stream_to_codes/2, with a list that ends in Tail.
read_stream_to_codes(Stream, Codes, Tail) :- read_string(Stream, _, String), format(codes(Codes, Tail), '~s', [String]).

%! read_line_to_codes(+Stream, -Line, ?Tail)
%  Reads the codes of a line with its end, before Tail. At the end of Stream, Tail is `[]`.
read_line_to_codes(Stream, Line, Tail) :-
    read_string(Stream, "\n", "", End, String),
    (   End < 0 -> Tail = [], string_codes(String, Line) ; format(codes(Line, Tail), '~s~n', [String]) ).

%! read_file_to_string(+File, -String, +Options)
%  Reads a whole file, with the options of open/4.
read_file_to_string(File, String, Options) :-
    open(File, read, Stream, Options),
    read_string(Stream, _, Text),
    close(Stream),
    String = Text.

%! read_file_to_codes(+File, -Codes, +Options)
%  Reads the codes of a whole file, with the options of open/4.
read_file_to_codes(File, Codes, Options) :- read_file_to_string(File, String, Options), string_codes(String, Codes).

%! read_file_to_terms(+File, -Terms, +Options)
%  Reads the terms of a whole file, with the options of open/4.
read_file_to_terms(File, Terms, Options) :-
    setup_call_cleanup(open(File, read, Stream, Options), '$read_terms'(Stream, Terms), close(Stream)).

'$read_terms'(Stream, Terms) :-
    read(Stream, Term),
    (   Term == end_of_file -> Terms = [] ; Terms = [Term|Rest], '$read_terms'(Stream, Rest) ).

%! prompt(-Old, +New)
%  Exchanges the prompt for reading. It is kept, but never shown.
prompt(Old, New) :-
    (   nb_current('$prompt', Prompt) -> Old = Prompt ; Old = '|: ' ),
    nb_setval('$prompt', New).

%! prompt1(+Prompt)
%  Does nothing, since reading shows no prompt.
prompt1(_).
