% A tree-adjoining grammar for the copy language: any string of a and b, twice.
%
%   nabla parse examples/tag_copy.pl 'a b b a b b'
%   nabla generate examples/tag_copy.pl --limit 7

:- initial_tree(empty, s([])).

% Each tree adds the same letter to the end of both copies.
:- auxiliary_tree(another_a, s([a], s(foot, [a]))/na).
:- auxiliary_tree(another_b, s([b], s(foot, [b]))/na).
