% An expression with random/1 is evaluated anew at each call, also when it arrives as data.
die(d6, random(1000000)).
alias(hit, d6).
roll(D, V) :- die(D, E), V is E.
roll(D, V) :- alias(D, Other), roll(Other, V).

%? findall(_V, (between(1, 20, _), roll(hit, _V)), _L), sort(_L, _S), length(_S, _N), _N > 1
%= true
