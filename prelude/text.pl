% Atoms and strings

%! atom_concat(?Front, ?Back, ?Atom)
%  Atom is Front followed by Back. Given only Atom, it gives each way to split it.
atom_concat(Front, Back, Atom) :- '$concatenation'(atom, Front, Back, Atom).

%! string_concat(?Front, ?Back, ?String)
%  As atom_concat/3, for strings.
string_concat(Front, Back, String) :- '$concatenation'(string, Front, Back, String).

'$concatenation'(Form, Front, Back, Whole) :-
    (   var(Front), var(Back) -> '$sub_text'(Form, Whole, 0, _, _, Front) ; true ),
    '$concat'(Form, Front, Back, Whole).

%! concat(?Front, ?Back, ?Atom)
%  An older name of atom_concat/3.
concat(Front, Back, Atom) :- atom_concat(Front, Back, Atom).

%! atomic_concat(+Front, +Back, -Atom)
%  Atom joins two atoms, strings or numbers.
atomic_concat(Front, Back, Atom) :- atomic_list_concat([Front, Back], Atom).

%! concat_atom(+List, -Atom)
%  An older name of atomic_list_concat/2.
concat_atom(List, Atom) :- atomic_list_concat(List, Atom).

%! concat_atom(?List, +Separator, ?Atom)
%  An older name of atomic_list_concat/3.
concat_atom(List, Separator, Atom) :- atomic_list_concat(List, Separator, Atom).

%! sub_atom(+Text, ?Before, ?Length, ?After, ?Part)
%  The atom Part has Length characters of Text, which has Before more before them and After after them.
sub_atom(Text, Before, Length, After, Part) :- '$sub_text'(atom, Text, Before, Length, After, Part).

%! sub_string(+Text, ?Before, ?Length, ?After, ?Part)
%  As sub_atom/5, where Part is a string.
sub_string(Text, Before, Length, After, Part) :- '$sub_text'(string, Text, Before, Length, After, Part).

'$sub_text'(Form, Text, Before, Length, After, Part) :-
    '$text_size'(Form, Text, Size),
    '$may_be_size'(Before), '$may_be_size'(Length), '$may_be_size'(After),
    (   nonvar(Part) -> '$text_size'(Form, Part, Length) ; true ),
    (   nonvar(Part), var(Before), var(After)
    ->  '$occurrences'(Text, Part, Positions), member(Before, Positions), After is Size - Before - Length
    ;   '$span'(Size, Before, Length, After), '$slice'(Form, Text, Before, Length, Part)
    ).

'$may_be_size'(Size) :-
    (   var(Size) -> true
    ;   \+ integer(Size) -> type_error(integer, Size)
    ;   Size < 0 -> domain_error(not_less_than_zero, Size)
    ;   true
    ).

% Three natural numbers whose sum is Size.
'$span'(Size, Before, Length, After) :-
    (   nonvar(Before) -> true
    ;   nonvar(Length), nonvar(After) -> Before is Size - Length - After, Before >= 0
    ;   '$count_up'(0, Size, Before)
    ),
    Rest is Size - Before,
    (   nonvar(Length) -> true
    ;   nonvar(After) -> Length is Rest - After, Length >= 0
    ;   '$count_up'(0, Rest, Length)
    ),
    After is Rest - Length,
    After >= 0.

%! string_lines(?String, ?Lines)
%  String has each of the strings Lines, and a line end after it.
string_lines(String, Lines) :-
    (   var(String)
    ->  append(Lines, [""], Parts), atomics_to_string(Parts, "\n", String)
    ;   split_string(String, "\n", "", Parts), ( append(Whole, [""], Parts) -> Lines = Whole ; Lines = Parts )
    ).

%! normalize_space(+Output, +Text)
%  Writes Text to an Output of format/3, with single spaces between its words and none around them.
normalize_space(Output, Text) :-
    split_string(Text, " \t\n\r\v\f", " \t\n\r\v\f", Words),
    atomics_to_string(Words, " ", Normal),
    format(Output, '~s', [Normal]).

%! term_to_atom(?Term, ?Atom)
%  Atom spells Term, as writeq/1 would.
term_to_atom(Term, Atom) :- ( var(Atom) -> '$term_text'(atom, Term, Atom) ; read_term_from_atom(Atom, Term, []) ).

%! term_string(?Term, ?String)
%  String spells Term, as writeq/1 would.
term_string(Term, String) :-
    (   var(String) -> '$term_text'(string, Term, String) ; read_term_from_atom(String, Term, []) ).

%! term_string(?Term, ?String, +Options)
%  As term_string/2, with the Options of write_term/2 or of read_term/2.
term_string(Term, String, Options) :-
    (   var(String) -> with_output_to(string(String), write_term(Term, [quoted(true)|Options]))
    ;   read_term_from_atom(String, Term, Options)
    ).

%! atom_to_term(+Text, -Term, -Bindings)
%  Reads Term from Text. Bindings has Name = Variable for each of its named variables.
atom_to_term(Text, Term, Bindings) :- read_term_from_atom(Text, Term, [variable_names(Bindings)]).

%! char_type(?Char, ?Class)
%  Char is in a Class such as `alpha`, `alnum`, `csym`, `digit`, `digit(Weight)`, `xdigit(Weight)`, `space`, `white`,
%  `punct`, `graph`, `upper`, `lower`, `upper(Lower)`, `lower(Upper)`, `to_lower(C)`, `to_upper(C)` or `end_of_line`.
char_type(Char, Class) :-
    (   nonvar(Char), nonvar(Class) -> true ; '$guess_class'(chars, Char, Class) ),
    '$in_class'(chars, Char, Class).

%! code_type(?Code, ?Class)
%  As char_type/2, for character codes.
code_type(Code, Class) :-
    (   nonvar(Code), nonvar(Class) -> true ; '$guess_class'(codes, Code, Class) ),
    '$in_class'(codes, Code, Class).

'$guess_class'(Form, Char, Class) :-
    (   var(Char) -> '$each_in_class'(Form, 0, Class, Char) ; '$classes'(Classes), member(Class, Classes) ).

'$each_in_class'(Form, From, Class, Char) :-
    '$next_in_class'(Form, From, Class, First, Next),
    (   Char = First ; '$each_in_class'(Form, Next, Class, Char) ).
