% A call that descends inside its argument is not left recursive, so a cut after it gets no warning.
holds(type(paren(E), T)) :- holds(type(E, T)), !.
holds(type(num(_), int)).

%? holds(type(paren(paren(num(1))), T)).
%= T = int
%quiet
