% A JSON reader with no lexer and no cut. An object is object(Pairs), and an array is a list.
%
%     nabla parse examples/json/json.pl --file examples/json/moons.json --show answers

json(Value) --> space, value(Value).

% Each token takes the white space after it, so there is one parse.
token(Text) --> Text, space.

space --> [].
space --> (" " | "\t" | "\n" | "\r"), space.

value(object(Pairs)) --> token(`{`), (pairs(Pairs) | { Pairs = [] }), token(`}`).
value(Values) --> token(`[`), (values(Values) | { Values = [] }), token(`]`).
value(String) --> quoted(String), space.
value(Number) --> numeral(Number), space.
value(true) --> token(`true`).
value(false) --> token(`false`).
value(null) --> token(`null`).

pairs([Key-Value|Pairs]) -->
    quoted(Key), space, token(`:`), value(Value),
    (token(`,`), pairs(Pairs) | { Pairs = [] }).

values([Value|Values]) --> value(Value), (token(`,`), values(Values) | { Values = [] }).

quoted(String) --> "\"", characters(Codes), "\"", { string_codes(String, Codes) }.

characters([]) --> [].
characters([Code|Codes]) --> character(Code), characters(Codes).

character(Code) --> [Code], { Code >= 0x20, Code =\= 0'", Code =\= 0'\\ }.
character(Code) --> "\\", [Letter], { escape(Letter, Code) }.
character(Code) --> unit(Code), { \+ between(0xD800, 0xDFFF, Code) }.
character(Code) -->
    unit(High), { between(0xD800, 0xDBFF, High) },
    unit(Low), { between(0xDC00, 0xDFFF, Low), Code is 0x10000 + (High - 0xD800) * 0x400 + Low - 0xDC00 }.

escape(0'", 0'").
escape(0'\\, 0'\\).
escape(0'/, 0'/).
escape(0'b, 0'\b).
escape(0'f, 0'\f).
escape(0'n, 0'\n).
escape(0'r, 0'\r).
escape(0't, 0'\t).

% A code unit of UTF-16.
unit(Unit) --> "\\u", hex(A), hex(B), hex(C), hex(D), { Unit is ((A * 16 + B) * 16 + C) * 16 + D }.

hex(Weight) --> [Code], { code_type(Code, xdigit(Weight)) }.

numeral(Number) -->
    ("-", { Sign = `-` } | { Sign = [] }), whole(Whole), fraction(Fraction), exponent(Exponent),
    { append([Sign, Whole, Fraction, Exponent], Codes), number_codes(Number, Codes) }.

whole(`0`) --> "0".
whole([First|Others]) --> [First], { between(0'1, 0'9, First) }, (figures(Others) | { Others = [] }).

fraction([]) --> [].
fraction([0'.|Figures]) --> ".", figures(Figures).

exponent([]) --> [].
exponent([0'e, Sign|Figures]) --> ("e" | "E"), ("-", { Sign = 0'- } | ("+" | []), { Sign = 0'+ }), figures(Figures).

figures([First|Others]) --> [First], { between(0'0, 0'9, First) }, (figures(Others) | { Others = [] }).
