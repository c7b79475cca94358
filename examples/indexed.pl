% A linear indexed grammar: a nonterminal has a stack, which passes to just one of its children.
% This one pairs the nouns and verbs of a Dutch subordinate clause, where the first verb belongs
% to the first noun, the second to the second, and so on.
%
%   nabla parse examples/indexed.pl 'omdat ik cecilia henk zag helpen zwemmen'

subordinate --> [omdat], subject(Number), nouns([finite(Number)]).

% Each further noun pushes a demand for a verb.
nouns(Stack) --> object, nouns([infinitive|Stack]).
nouns([Form|Stack]) --> verbs(Stack), verb(Form, intransitive).

% The top of the stack is the last verb, so popping is left-recursive.
verbs([Form|Stack]) --> verbs(Stack), verb(Form, raising).
verbs([]) --> [].

subject(singular) --> [ik] | object.
subject(plural) --> [wij].

object --> [cecilia] | [henk].

verb(finite(singular), raising) --> [zag] | [hielp].
verb(finite(plural), raising) --> [zagen] | [hielpen].
verb(infinitive, raising) --> [zien] | [helpen].
verb(finite(singular), intransitive) --> [zwom].
verb(finite(plural), intransitive) --> [zwommen].
verb(infinitive, intransitive) --> [zwemmen].
