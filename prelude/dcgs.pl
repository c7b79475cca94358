% Grammar rules for any list

:- meta_predicate phrase(3, ?, ?, ?), phrase(4, ?, ?, ?, ?).

%! seq(?Items)//
%  The Items, the fewest first.
seq([]) --> [].
seq([Item|Items]) --> [Item], seq(Items).

%! seqq(?Lists)//
%  The items of each of Lists in turn.
seqq([]) --> [].
seqq([Items|Lists]) --> seq(Items), seqq(Lists).

%! ...//
%  Any items, the fewest first.
... --> [].
... --> [_], ... .

%! format_(+Format, +Arguments)//
%  The characters that format/2 would write. `~s` takes a list of characters.
format_(Format, Arguments) --> { format(chars(Chars), Format, Arguments) }, seq(Chars).

%! phrase(:Nonterminal, ?A, ?Input, ?Rest)
%  As phrase/3, with one more argument for Nonterminal.
phrase(Nonterminal, A, Input, Rest) :- phrase(call(Nonterminal, A), Input, Rest).

%! phrase(:Nonterminal, ?A, ?B, ?Input, ?Rest)
%  As phrase/3, with two more arguments for Nonterminal.
phrase(Nonterminal, A, B, Input, Rest) :- phrase(call(Nonterminal, A, B), Input, Rest).
