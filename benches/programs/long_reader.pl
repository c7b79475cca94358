% Splits a list of codes into words, and commits after each one.
words([Word|Words]) --> word(Word), " ", !, words(Words).
words([]) --> [].

word([Code|Codes]) --> [Code], { Code > 32 }, word(Codes).
word([]) --> [].

text(0) --> !.
text(Size) --> "word ", { Rest is Size - 5 }, text(Rest).

benchmark(Size, Count) :- phrase(text(Size), Codes), phrase(words(Words), Codes), length(Words, Count).
