% `sum` counts each derivation, `po` keeps a value until one beats it, and a join may be in another module.
:- table total(_, sum).
total(Buyer, Price) :- member(Buyer-Price, [ann-2, bob-5, ann-2, ann-3]).

:- table far(_, po(<)).
far(a, 0).
far(To, Far) :- far(From, Near), Near < 3, member(From-To, [a-b, b-a]), Far is Near + 1.

:- table reach(_, lattice(lists:union/3)).
reach(From, [To]) :- member(From-To, [a-b, b-c, c-a]).
reach(From, All) :- member(From-To, [a-b, b-c, c-a]), reach(To, All).

%? total(Buyer, Sum).
%= Buyer = ann, Sum = 7
%= Buyer = bob, Sum = 5

%? far(Node, Far).
%= Node = a, Far = 0
%= Node = b, Far = 1

%? reach(a, _Nodes), sort(_Nodes, Sorted).
%= Sorted = [a,b,c]
