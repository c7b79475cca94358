% Reachability and shortest routes in a graph with cycles.
%
%     nabla examples/graph.pl -q 'path(paris, X)'
%     nabla examples/graph.pl -q 'distance(paris, rome, Km)'

road(paris, lyon, 470).
road(lyon, turin, 310).
road(lyon, geneva, 150).
road(geneva, paris, 540).
road(geneva, turin, 250).
road(turin, rome, 690).

path(X, Y) :- path(X, Z), road(Z, Y, _).
path(X, Y) :- road(X, Y, _).

% Going round a cycle gives endless distances, so the table keeps only the least.
:- table distance(_, _, min).
distance(X, Y, Km) :- distance(X, Z, Before), road(Z, Y, Last), Km is Before + Last.
distance(X, Y, Km) :- road(X, Y, Km).
