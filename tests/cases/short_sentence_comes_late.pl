% Generation is fair: a six-word sentence does not wait behind the endless ones of the first rule.
%with --max-memory 1G
nest --> [o], nest, [c].
nest --> nest, nest.
nest --> [].

%? phrase(nest, _Ws), _Ws == [o,c,o,c,o,c], !.
%= true
