% From a question to a condition on the world.

:- module(english, [question//1, op(650, xfy, and)]).
:- use_module(world, [fact/1]).

question(which(X, Noun and Rest)) --> [which], nominal(X, Noun), verb_phrase(X, Rest).
question(whether(Subject and Rest)) --> [does], noun_phrase(X, Subject), verb_phrase(X, Rest).

verb_phrase(X, Relation and Object) --> word(verb(X, Y, Relation)), noun_phrase(Y, Object).

noun_phrase(Name, true) --> [Name], { fact(country(Name)) ; fact(river(Name)) }.
noun_phrase(X, Noun) --> [a], nominal(X, Noun).

% Left-recursive, since a noun takes any number of relative clauses.
nominal(X, Noun and Clause) --> nominal(X, Noun), [that], verb_phrase(X, Clause).
nominal(X, Noun) --> word(noun(X, Noun)).

word(Entry) --> [Word], { word(Forms, Entry), memberchk(Word, Forms) }.

word([country, countries], noun(X, country(X))).
word([river, rivers], noun(X, river(X))).
word([border, borders], verb(X, Y, borders(X, Y))).
word([cross, crosses], verb(X, Y, crosses(X, Y))).
