% Prolog's branch is never abandoned: a long word that backtracking finds at once does not wait behind all the
% shorter ones.
word([]).
word([C|W]) :- letter(C), word(W).
letter(a).
letter(b).

%? once((word(_W), length(_W, 99)))
%= true
%? once((word(_W), length(_W, 100)))
%= true
