% CSV with the productions of RFC 4180. The last line end may also begin a record of one empty field.

benchmark(File, Length) :- once(phrase_from_file(table(Rows), File)), exclude(==([""]), Rows, Full), length(Full, Length).

table([Row|Rows]) --> row(Row), (cr, lf, table(Rows) | (cr, lf | []), { Rows = [] }).

row([Cell|Cells]) --> cell(Codes), { string_codes(Cell, Codes) }, (comma, row(Cells) | { Cells = [] }).

cell(Codes) --> dquote, quoted(Codes), dquote.
cell(Codes) --> bare(Codes).

quoted([]) --> [].
quoted([Code|Codes]) --> plain(Code), quoted(Codes).
quoted([0',|Codes]) --> comma, quoted(Codes).
quoted([0'\r|Codes]) --> cr, quoted(Codes).
quoted([0'\n|Codes]) --> lf, quoted(Codes).
quoted([0'"|Codes]) --> dquote, dquote, quoted(Codes).

bare([]) --> [].
bare([Code|Codes]) --> plain(Code), bare(Codes).

plain(Code) --> [Code], { between(0x20, 0x21, Code) ; between(0x23, 0x2B, Code) ; between(0x2D, 0x7E, Code) }.

comma --> [0x2C].
dquote --> [0x22].
cr --> [0x0D].
lf --> [0x0A].
