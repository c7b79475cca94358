% CSV with left-recursive lists, as a grammar for yacc has them. The last line end may also begin a record.

benchmark(File, Length) :- once(phrase_from_file(table(Rows), File)), exclude(==([""]), Rows, Full), length(Full, Length).

table(Rows) --> rows(Reversed), ([] | "\r\n"), { reverse(Reversed, Rows) }.

rows([Row|Rows]) --> rows(Rows), "\r\n", row(Row).
rows([Row]) --> row(Row).

row(Cells) --> cells(Reversed), { reverse(Reversed, Cells) }.

cells([Cell|Cells]) --> cells(Cells), ",", cell(Cell).
cells([Cell]) --> cell(Cell).

cell(Cell) --> ("\"", quoted(Codes), "\"" | bare(Codes)), { string_codes(Cell, Codes) }.

quoted([Code|Codes]) --> ([Code], { Code =\= 0'" } | "\"\"", { Code = 0'" }), quoted(Codes).
quoted([]) --> [].

bare([Code|Codes]) --> [Code], { \+ memberchk(Code, `",\r\n`) }, bare(Codes).
bare([]) --> [].
