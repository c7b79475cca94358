% What is out of scope
%
% Each of these raises error(unsupported(Feature, Name/Arity), _) where it would need the feature.

'$unsupported'(Feature, Predicate) :- throw(error(unsupported(Feature, Predicate), _)).

%! put_attr(@Variable, +Module, +Value)
%  Refused: it needs attributed variables.
put_attr(_, _, _) :- '$unsupported'('attributed variables', put_attr/3).

%! get_attr(@Variable, +Module, -Value)
%  Refused: it needs attributed variables.
get_attr(_, _, _) :- '$unsupported'('attributed variables', get_attr/3).

%! {}(+Constraint)
%  Refused: it needs constraints.
{_} :- '$unsupported'(constraints, {}/1).

%! label(+Variables)
%  Refused: it needs constraints.
label(_) :- '$unsupported'(constraints, label/1).

%! labeling(+Options, +Variables)
%  Refused: it needs constraints.
labeling(_, _) :- '$unsupported'(constraints, labeling/2).

%! thread_create(@Goal, -Thread)
%  Refused: it needs threads.
thread_create(_, _) :- '$unsupported'(threads, thread_create/2).

%! thread_create(@Goal, -Thread, +Options)
%  Refused: it needs threads.
thread_create(_, _, _) :- '$unsupported'(threads, thread_create/3).

%! get_dict(?Key, +Dict, -Value)
%  Refused: it needs dicts.
get_dict(_, _, _) :- '$unsupported'(dicts, get_dict/3).

%! dict_pairs(?Dict, ?Tag, ?Pairs)
%  Refused: it needs dicts.
dict_pairs(_, _, _) :- '$unsupported'(dicts, dict_pairs/3).

%! use_foreign_library(+Library)
%  Refused: it needs foreign code.
use_foreign_library(_) :- '$unsupported'('foreign code', use_foreign_library/1).

%! load_foreign_library(+Library)
%  Refused: it needs foreign code.
load_foreign_library(_) :- '$unsupported'('foreign code', load_foreign_library/1).

%! shell(+Command)
%  Refused: nothing starts a process.
shell(_) :- '$unsupported'(processes, shell/1).

%! process_create(+Program, +Arguments, +Options)
%  Refused: nothing starts a process.
process_create(_, _, _) :- '$unsupported'(processes, process_create/3).

%! tcp_socket(-Socket)
%  Refused: nothing opens a socket.
tcp_socket(_) :- '$unsupported'(sockets, tcp_socket/1).

%! re_split(+Pattern, +Text, -Parts)
%  Refused: regular expressions are foreign code.
re_split(_, _, _) :- '$unsupported'('foreign code', re_split/3).
