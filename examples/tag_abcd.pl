% A tree-adjoining grammar for a^n b^n c^n d^n, which no context-free grammar has.
%
%   nabla parse examples/tag_abcd.pl 'a a b b c c d d'
%   nabla examples/tag_abcd.pl -q 'phrase(s(Tree), [a,b,c,d])'

:- initial_tree(empty, s([])).

% Adjunction at the root would mix the letters, so `na` forbids it. Only the inner node is left.
:- auxiliary_tree(more, s([a], s([b], foot, [c]), [d])/na).
