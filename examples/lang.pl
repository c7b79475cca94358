% Figure 11 of Bernard Lang's paper on logical push-down automata.
% Each call of q/1 makes a larger one, so Prolog never ends, with or without a variant table.
%
%     nabla examples/lang.pl -q 'q(X)'

q(f(f(a))).
q(X) :- q(f(X)).
