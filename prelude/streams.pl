% Streams and files

%! stream_property(?Stream, ?Property)
%  Stream is open, and is `input` or `output` or has a `mode`, `type`, `encoding`, `alias`, `file_name`, `position`,
%  `reposition`, `eof_action` or `end_of_stream`, as in `mode(read)`.
stream_property(Stream, Property) :-
    (   ( var(Stream) ; atom(Stream) ; Stream = '$stream'(_) ) -> true ; domain_error(stream, Stream) ),
    (   \+ \+ '$stream_property'(Property) -> true ; domain_error(stream_property, Property) ),
    '$stream_properties'(Stream, Pairs),
    (   nonvar(Stream), nonvar(Property), Property \= alias(_) -> memberchk(Stream-Property, Pairs)
    ;   member(Stream-Property, Pairs)
    ).

'$stream_property'(Property) :- ( Property = input ; Property = output ; compound(Property), functor(Property, _, 1) ).

%! set_stream_position(+Stream, +Position)
%  Takes an input Stream back to a Position that stream_property/2 has given.
set_stream_position(Stream, Position) :- stream_position_data(byte_count, Position, Bytes), seek(Stream, Bytes, bof, _).

%! stream_position_data(?Field, +Position, -Value)
%  Position has Value for `char_count`, `line_count`, `line_position` or `byte_count`.
stream_position_data(Field, Position, Value) :-
    must_be(nonvar, Position),
    (   Position = '$stream_position'(Chars, Line, Column, Bytes) -> true ; domain_error(stream_position, Position) ),
    Fields = [char_count-Chars, line_count-Line, line_position-Column, byte_count-Bytes],
    (   var(Field) -> member(Field-Value, Fields) ; memberchk(Field-Value, Fields) ).

'$stream_count'(Field, Stream, Count) :-
    must_be(nonvar, Stream),
    stream_property(Stream, position(Position)),
    stream_position_data(Field, Position, Count).

%! line_count(+Stream, -Line)
%  Stream is in this Line, counting from 1.
line_count(Stream, Line) :- '$stream_count'(line_count, Stream, Line).

%! line_position(+Stream, -Column)
%  Stream is in this Column, counting from 0.
line_position(Stream, Column) :- '$stream_count'(line_position, Stream, Column).

%! character_count(+Stream, -Count)
%  Count characters have passed through Stream.
character_count(Stream, Count) :- '$stream_count'(char_count, Stream, Count).

%! byte_count(+Stream, -Count)
%  Count bytes have passed through Stream.
byte_count(Stream, Count) :- '$stream_count'(byte_count, Stream, Count).

%! copy_stream_data(+From, +To)
%  Writes to one stream all that is left of another.
copy_stream_data(From, To) :- read_string(From, _, Text), write(To, Text).

%! file_base_name(+Path, -Name)
%  Name is what follows the last slash of Path.
file_base_name(Path, Name) :- '$path_parts'(Path, _, Name).

%! file_directory_name(+Path, -Directory)
%  Directory is what comes before the last slash of Path, or else `.`.
file_directory_name(Path, Directory) :- '$path_parts'(Path, Directory, _).

'$path_parts'(Path, Directory, Name) :-
    atomic_list_concat(Parts, /, Path),
    once(( append(Folders, [Last|Blanks], Parts), maplist(==(''), Blanks) )),
    (   Folders == [], Last \== '' -> Folder = '.' ; maplist(==(''), Folders) -> Folder = (/) ; atomic_list_concat(Folders, /, Folder) ),
    Directory = Folder, Name = Last.

%! file_name_extension(?Base, ?Extension, ?Name)
%  Name is Base with Extension after a dot.
file_name_extension(Base, Extension, Name) :-
    (   var(Name)
    ->  ( atom_concat('.', Plain, Extension) -> true ; Plain = Extension ),
        (   ( Plain == '' ; file_name_extension(_, Plain, Base) ) -> atom_string(Name, Base)
        ;   atomic_list_concat([Base, '.', Plain], Name)
        )
    ;   atomic_list_concat(Parts, '.', Name), append(Front, [Last], Parts), Front \== [], \+ sub_atom(Last, _, _, _, /)
    ->  ( var(Extension) -> Extension = Last ; ( atom_string(Last, Extension) ; atom_concat('.', Last, Extension) ) -> true ),
        atomic_list_concat(Front, '.', Base)
    ;   Extension = '', atom_string(Base, Name)
    ).

%! see(+File)
%  Makes File the current input, and opens it unless it is open. `user` is standard input.
see(File) :- '$stream_for'(File, input, read, Stream), current_input(Old), set_input(Stream), '$push'(input, Old).

%! seeing(-Stream)
%  Stream is the current input, or `user` for the standard one.
seeing(Stream) :- ( current_input(user_input) -> Stream = user ; current_input(Stream) ).

%! seen
%  Closes the current input, and returns to the one before it.
seen :- current_input(Stream), close(Stream), ( '$pop'(input, Old) -> set_input(Old) ; true ).

%! tell(+File)
%  Makes File the current output, and opens it unless it is open. `user` is standard output.
tell(File) :- '$tell'(File, write).

%! append(+File)
%  As tell/1, but keeps what File holds.
append(File) :- '$tell'(File, append).

'$tell'(File, Mode) :- '$stream_for'(File, output, Mode, Stream), current_output(Old), set_output(Stream), '$push'(output, Old).

%! telling(-Stream)
%  Stream is the current output, or `user` for the standard one.
telling(Stream) :- ( current_output(user_output) -> Stream = user ; current_output(Stream) ).

%! told
%  Closes the current output, and returns to the one before it.
told :- current_output(Stream), close(Stream), ( '$pop'(output, Old) -> set_output(Old) ; true ).

'$stream_for'(File, Direction, Mode, Stream) :-
    (   ( File == user ; is_stream(File) ) -> Stream = File
    ;   nonvar(File), stream_property(Stream, file_name(File)), stream_property(Stream, Direction) -> true
    ;   open(File, Mode, Stream)
    ).

:- dynamic '$earlier_stream'/2.

'$push'(Direction, Stream) :- asserta(system:'$earlier_stream'(Direction, Stream)).

'$pop'(Direction, Stream) :- retract(system:'$earlier_stream'(Direction, Stream)), is_stream(Stream).

%! flush
%  An older name of flush_output/0.
flush :- flush_output.

%! ttyflush
%  Passes on what has been written to standard output.
ttyflush :- flush_output(user_output).
