% JSON with nonterminals that take nonterminals, and the white space of RFC 8259 on both sides of each mark.

benchmark(File, Length) :- once(phrase_from_file(text(Values), File)), length(Values, Length).

many(Item, [Value|Values]) --> call(Item, Value), many(Item, Values).
many(_, []) --> [].

list(Item, [Value|Values]) --> call(Item, Value), many(next(Item), Values).
list(_, []) --> [].

next(Item, Value) --> padded(","), call(Item, Value).

padded(Phrase) --> ws, Phrase, ws.

within(Open, Close, Phrase) --> padded(Open), Phrase, padded(Close).

one_of(Codes, Code) --> [Code], { memberchk(Code, Codes) }.

ws --> many(one_of(` \t\r\n`), _).

text(Value) --> padded(value(Value)).

value(object(Members)) --> within("{", "}", list(member, Members)).
value(Values) --> within("[", "]", list(value, Values)).
value(String) --> quoted(String).
value(Number) --> one_of(`-0123456789`, Code), many(one_of(`0123456789.eE+-`), Codes), { number_codes(Number, [Code|Codes]) }.
value(true) --> "true".
value(false) --> "false".
value(null) --> "null".

member(Name-Value) --> quoted(Name), padded(":"), value(Value).

quoted(String) --> "\"", many(character, Codes), "\"", { string_codes(String, Codes) }.

character(Code) --> [Code], { Code =\= 0'", Code =\= 0'\\ }.
character(Code) --> "\\", [Letter], { nth0(Place, `"\\/bfnrt`, Letter), nth0(Place, `"\\/\b\f\n\r\t`, Code) }.
character(Code) --> "\\u", hex(A), hex(B), hex(C), hex(D), { Code is A * 4096 + B * 256 + C * 16 + D }.

hex(Weight) --> [Code], { code_type(Code, xdigit(Weight)) }.
