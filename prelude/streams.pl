% Streams and files

%! stream_property(?Stream, ?Property)
%  Stream is open, and is `input` or `output` or has `mode(Mode)`, `type(Type)`, `alias(Name)` or `file_name(File)`.
stream_property(Stream, Property) :-
    '$stream_properties'(Pairs),
    (   atom(Stream) -> memberchk(Named-alias(Stream), Pairs) ; Named = Stream ),
    member(Named-Property, Pairs).

%! set_stream(+Stream, +Property)
%  Gives Stream an `alias(Name)`. Other properties change nothing.
set_stream(Stream, Property) :- ( Property = alias(Name) -> '$add_alias'(Stream, Name) ; true ).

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
