% The caller marks each page as it gets it, and the rest of the search sees the mark.
:- dynamic done/1.
link(a, b). link(a, c). link(a, h). link(b, d). link(b, f). link(c, d). link(c, g). link(d, e). link(h, g).
todo(X, Y) :- link(X, Y), \+ done(Y).
todo(X, Y) :- link(X, Z), \+ done(Z), todo(Z, Y).
crawl(L) :- findall(Y, (todo(a, Y), assertz(done(Y))), L).

%? crawl(L)
%= L = [b,c,h]
