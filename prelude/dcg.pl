% Grammar rules for text

:- meta_predicate
    call_dcg(//, ?, ?), phrase_from_file(//, +), phrase_from_file(//, +, +), phrase_from_stream(//, +),
    sequence(3, ?, ?, ?), sequence(3, //, ?, ?, ?), sequence(//, 3, //, //, ?, ?, ?), optional(//, //, ?, ?),
    foreach(0, //, ?, ?), foreach(0, //, //, ?, ?).

%! call_dcg(:Body, ?Before, ?After)
%  As phrase/3, for states that need not be lists.
call_dcg(Body, Before, After) :- '$phrase_goal'(Body, Before, After, Goal), call(Goal).

%! phrase_from_file(:Body, +File)
%  Body derives the codes of File.
phrase_from_file(Body, File) :- phrase_from_file(Body, File, []).

%! phrase_from_file(:Body, +File, +Options)
%  As phrase_from_file/2. The option `encoding` is that of open/4, and with `type(binary)` Body derives the bytes.
phrase_from_file(Body, File, Options) :- '$file_input'(Body, File, Options, Codes), phrase(Body, Codes).

%! phrase_from_stream(:Body, +Stream)
%  Body derives the codes that are left in Stream.
phrase_from_stream(Body, Stream) :- '$stream_input'(Body, Stream, Codes), phrase(Body, Codes).

% A list of terminals whose tail is open.
'$terminals'([]) --> [].
'$terminals'([Word|Words]) --> [Word], '$terminals'(Words).

%! eos//
%  The end of the input.
eos([], []).

%! remainder(-Codes)//
%  All that is left of the input.
remainder(Codes, Codes, []).

%! string(-Codes)//
%  Any codes, the fewest first.
string([]) --> [].
string([Code|Codes]) --> [Code], string(Codes).

%! string_without(+Stops, -Codes)//
%  All codes up to one of Stops, or to the end.
string_without(Stops, Codes) -->
    { string(Stops) -> string_codes(Stops, List) ; List = Stops },
    '$without'(List, Codes).

'$without'(Stops, [Code|Codes]) --> [Code], { \+ memberchk(Code, Stops) }, !, '$without'(Stops, Codes).
'$without'(_, []) --> [].

%! blank//
%  One character of white space, which may end a line.
blank --> [Code], { nonvar(Code), code_type(Code, space) }.

%! blanks//
%  All the white space that follows.
blanks --> ( blank -> blanks ; [] ).

%! white//
%  A space or a tab.
white --> [Code], { nonvar(Code), code_type(Code, white) }.

%! whites//
%  All the spaces and tabs that follow.
whites --> ( white -> whites ; [] ).

%! blanks_to_nl//
%  White space up to and including the end of the line or of the input.
blanks_to_nl --> ( "\n" -> [] ; blank -> blanks_to_nl ; eos ).

%! eol//
%  The end of a line or of the input.
eol --> ( "\n" -> [] ; "\r\n" -> [] ; eos ).

%! nonblank(?Code)//
%  One visible character.
nonblank(Code) --> [Code], { code_type(Code, graph) }.

%! nonblanks(-Codes)//
%  All the visible characters that follow.
nonblanks([Code|Codes]) --> nonblank(Code), !, nonblanks(Codes).
nonblanks([]) --> [].

%! alpha_to_lower(?Lower)//
%  A letter, whose lower case is Lower.
alpha_to_lower(Lower) -->
    [Code],
    { nonvar(Code) -> code_type(Code, alpha), code_type(Code, to_upper(Lower)) ; Code = Lower }.

%! digit(?Code)//
%  One decimal digit.
digit(Code) --> [Code], { integer(Code) -> Code >= 0'0, Code =< 0'9 ; code_type(Code, digit) }.

%! digits(?Codes)//
%  All the decimal digits that follow.
digits([Code|Codes]) --> digit(Code), !, digits(Codes).
digits([]) --> [].

%! integer(?Integer)//
%  An integer with an optional sign.
integer(Integer) --> { nonvar(Integer) }, !, '$numeral'('~d', Integer).
integer(Integer) --> '$signed_digits'(Codes), { number_codes(Integer, Codes) }.

%! number(?Number)//
%  An integer or a float, with an optional sign.
number(Number) --> { nonvar(Number) }, !, '$numeral'('~w', Number).
number(Number) -->
    '$signed_digits'(Whole),
    (   ".", digit(Digit) -> digits(Digits), { Fraction = [0'., Digit|Digits] } ; { Fraction = [] } ),
    (   ( "e" ; "E" ), '$signed_digits'(Power) -> { Exponent = [0'e|Power] } ; { Exponent = [] } ),
    { append([Whole, Fraction, Exponent], Codes), number_codes(Number, Codes) }.

%! float(?Float)//
%  A number with a fraction or an exponent.
float(Float) --> number(Float), { float(Float) }.

% Look-ahead can see that this begins as a number does, or as inf and nan.
'$numeral'(Format, Number) -->
    [First],
    { var(First) -> true ; memberchk(First, `-0123456789in`) },
    { format(codes([First|Codes]), Format, [Number]) },
    string(Codes).

'$signed_digits'(Codes) -->
    (   "-" -> { Codes = [0'-, Digit|Digits] } ; ( "+" -> [] ; [] ), { Codes = [Digit|Digits] } ),
    digit(Digit),
    digits(Digits).

%! xdigit(-Weight)//
%  One hexadecimal digit.
xdigit(Weight) --> [Code], { code_type(Code, xdigit(Weight)) }.

%! xdigits(-Weights)//
%  All the hexadecimal digits that follow.
xdigits([Weight|Weights]) --> xdigit(Weight), !, xdigits(Weights).
xdigits([]) --> [].

%! xinteger(?Integer)//
%  An integer in hexadecimal.
xinteger(Integer) --> { nonvar(Integer) }, !, { format(codes(Codes), '~16r', [Integer]) }, string(Codes).
xinteger(Integer) --> xdigit(First), xdigits(Weights), { '$hexadecimal'(Weights, First, Integer) }.

'$hexadecimal'([], Value, Value).
'$hexadecimal'([Weight|Weights], Value0, Value) :- Value1 is Value0 * 16 + Weight, '$hexadecimal'(Weights, Value1, Value).

%! atom(+Term)//
%  The text of Term, for generating.
atom(Term) --> { atom(Term), atom_codes(Term, Codes) }, string(Codes).
atom(Term) --> { \+ atom(Term), must_be(nonvar, Term), format(codes(Codes), '~w', [Term]) }, string(Codes).

%! prolog_var_name(-Name)//
%  The name of a Prolog variable.
prolog_var_name(Name) -->
    [First], { code_type(First, prolog_var_start) }, !,
    '$name_codes'(Codes),
    { atom_codes(Name, [First|Codes]) }.

'$name_codes'([Code|Codes]) --> [Code], { code_type(Code, csym) }, !, '$name_codes'(Codes).
'$name_codes'([]) --> [].

%! sequence(:Element, ?List)//
%  An Element for each item of List, the most first.
sequence(Element, List) --> '$sequence'(List, Element).

'$sequence'([Item|Items], Element) --> call(Element, Item), '$sequence'(Items, Element).
'$sequence'([], _) --> [].

%! sequence(:Element, :Separator, ?List)//
%  An Element for each item of List, with Separator between them. Each Separator commits to the items before it.
sequence(Element, Separator, List) -->
    (   { List = [Item|Items] }, call(Element, Item)
    *-> ( '$separator'(Items, Separator) -> !, '$separated'(Items, Element, Separator) ; { Items = [] } )
    ;   { List = [] }
    ).

'$separated'([Item|Items], Element, Separator) -->
    call(Element, Item),
    (   '$separator'(Items, Separator) -> !, '$separated'(Items, Element, Separator) ; { Items = [] } ).

'$separator'([_|_], Separator) --> Separator.

%! sequence(:Start, :Element, :Separator, :End, ?List)//
%  As sequence//3, between Start and End.
sequence(Start, Element, Separator, End, List) --> Start, sequence(Element, Separator, List), End, !.

%! optional(:Match, :Default)//
%  Match if it is there, and else Default.
optional(Match, Default) --> ( Match -> [] ; Default ).

%! foreach(:Generator, :Element)//
%  Element for each solution of Generator.
foreach(Generator, Element) --> foreach(Generator, Element, []).

%! foreach(:Generator, :Element, :Separator)//
%  Element for each solution of Generator, with Separator between them.
foreach(Generator, Element, Separator) -->
    { '$free_variables'(Generator, [Element], Shared, _),
      findall(Shared-Element, Generator, Pairs),
      '$same_keys'(Pairs, Shared, Elements)
    },
    '$joined'(Elements, Separator).

'$joined'([], _) --> [].
'$joined'([Element|Elements], Separator) -->
    Element,
    (   { Elements == [] } -> [] ; Separator, '$joined'(Elements, Separator) ).
