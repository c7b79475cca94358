% Answers English questions about a few countries. The program is in three modules.
%
%     nabla examples/geography/main.pl -q 'ask("Which countries border a country that borders Spain?", A)'

:- module(geography, [ask/2]).
:- use_module(english).
:- use_module(world).

% ask(+Text, -Answer): there is one answer for each reading of the question.
ask(Text, Answer) :-
    string_lower(Text, Lower),
    split_string(Lower, " ", " ?", Strings),
    maplist(word, Strings, Words),
    phrase(question(Meaning), Words),
    answer(Meaning, Answer).

% The grammar has a word/3 and a word/2 of its own, which this one does not clash with.
word(String, Word) :- atom_string(Word, String).

answer(which(X, Condition), Xs) :-
    findall(X, holds(Condition), Found),
    sort(Found, Xs).
answer(whether(Condition), Answer) :-
    (   holds(Condition)
    ->  Answer = yes
    ;   Answer = no
    ).

holds(A and B) :- !, holds(A), holds(B).
holds(true) :- !.
holds(Fact) :- fact(Fact).
