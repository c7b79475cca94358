% A categorial grammar: two rules of application, and all else in the lexicon.
% X/Y wants a Y on its right to make an X, and X\Y wants one on its left.
% Run top-down, the first rule asks for s/Y, then s/Y/Z, and so on without end.
%
%   nabla parse examples/categorial.pl 'the dog sees a cat in the park'

:- op(400, yfx, \).

sentence --> sign(s).

sign(X) --> sign(X/Y), sign(Y).
sign(X) --> sign(Y), sign(X\Y).
sign(X) --> [Word], { word(Word, X) }.

word(the, np/n).
word(a, np/n).
word(old, n/n).
word(dog, n).
word(cat, n).
word(park, n).
word(sleeps, s\np).
word(sees, s\np/np).
word(in, n\n/np).
word(in, s\np\(s\np)/np).
