% JSON with the productions of RFC 8259. White space between two brackets may belong to either, so it is ambiguous.

benchmark(File, Length) :- once(phrase_from_file(text(Values), File)), length(Values, Length).

text(Value) --> ws, value(Value), ws.

mark(Code) --> ws, [Code], ws.

ws --> [].
ws --> [Code], { memberchk(Code, [0x20, 0x09, 0x0A, 0x0D]) }, ws.

value(false) --> "false".
value(null) --> "null".
value(true) --> "true".
value(object(Members)) --> mark(0'{), (members(Members) | { Members = [] }), mark(0'}).
value(Values) --> mark(0'[), (elements(Values) | { Values = [] }), mark(0']).
value(Number) --> numeral(Codes), { number_codes(Number, Codes) }.
value(String) --> text_string(String).

members([Name-Value|Members]) -->
    text_string(Name), mark(0':), value(Value), (mark(0',), members(Members) | { Members = [] }).

elements([Value|Values]) --> value(Value), (mark(0',), elements(Values) | { Values = [] }).

numeral([0'-|Codes]) --> "-", int(Codes).
numeral(Codes) --> int(Codes).

int([0'0|Codes]) --> "0", frac(Codes).
int([Code|Codes]) --> [Code], { Code >= 0x31, Code =< 0x39 }, figures(Codes, Rest), frac(Rest).

frac(Codes) --> exp(Codes).
frac([0'., Code|Codes]) --> ".", figure(Code), figures(Codes, Rest), exp(Rest).

exp([]) --> [].
exp([0'e, Sign, Code|Codes]) -->
    ("e" | "E"), ("-", { Sign = 0'- } | ("+" | []), { Sign = 0'+ }), figure(Code), figures(Codes, []).

figures(Rest, Rest) --> [].
figures([Code|Codes], Rest) --> figure(Code), figures(Codes, Rest).

figure(Code) --> [Code], { Code >= 0x30, Code =< 0x39 }.

text_string(String) --> [0x22], content(Codes), [0x22], { string_codes(String, Codes) }.

content([]) --> [].
content([Code|Codes]) --> (unescaped(Code) | [0x5C], escaped(Code)), content(Codes).

unescaped(Code) --> [Code], { between(0x20, 0x21, Code) ; between(0x23, 0x5B, Code) ; Code >= 0x5D }.

escaped(Code) --> [Letter], { nth0(Place, `"\\/bfnrt`, Letter), nth0(Place, `"\\/\b\f\n\r\t`, Code) }.
escaped(Code) --> "u", hexdig(A), hexdig(B), hexdig(C), hexdig(D), { Code is A * 4096 + B * 256 + C * 16 + D }.

hexdig(Weight) --> [Code], { code_type(Code, xdigit(Weight)) }.
