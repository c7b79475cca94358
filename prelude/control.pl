% Control
%
% The connectives, call/N, once/1, ignore/1, forall/2 and the negations are compiled in
% line; their clauses here serve the calls that cannot be, and make the predicates known.

:- meta_predicate
    not(0), tnot(0), not_exists(0), $(0), once(0), ignore(0), forall(0, 0), catch(0, ?, 0),
    findall(?, 0, -), findall(?, 0, -, ?), '$findall_set'(?, 0, -), '$count'(0, -), limit(+, 0),
    phrase(//, ?), phrase(//, ?, ?), clause(:, ?), retract(:), retractall(:).

%! not(:Goal)
%  Holds if Goal does not; the same as \+ Goal.
not(Goal) :- call(\+ Goal).

%! tnot(:Goal)
%  Negation under the well-founded semantics: undefined if Goal depends on its own failure.
tnot(Goal) :- call(\+ Goal).

%! not_exists(:Goal)
%  The same as tnot/1.
not_exists(Goal) :- call(\+ Goal).

%! $
%  Cuts, and calls the goals after it by $/1.
($).

%! $(:Goal)
%  Calls Goal, and raises an error if that has no solution or turns out to have a second.
$(Goal) :-
    '$open_bag'(Bag, false),
    '$choices'(Before),
    (   call(Goal), '$choices'(After), '$tally'(Count, Bag),
        (   Count > 1 -> throw(error(determinism_error(Goal, det, nondet, goal), _))
        ;   After =:= Before + 1 -> !, '$total'(_, Bag)
        ;   true
        )
    ;   '$total'(0, Bag), throw(error(determinism_error(Goal, det, fail, goal), _))
    ).

%! undefined
%  Neither true nor false in the well-founded model.
undefined :- '$undefined'.

%! once(:Goal)
%  The first solution of Goal.
once(Goal) :- ( call(Goal) -> true ).

%! ignore(:Goal)
%  The first solution of Goal, or else true.
ignore(Goal) :- ( call(Goal) -> true ; true ).

%! forall(:Condition, :Action)
%  Holds if Action holds for every solution of Condition.
forall(Condition, Action) :- \+ ( call(Condition), \+ call(Action) ).

%! catch(:Goal, ?Catcher, :Recovery)
%  Runs Goal; if that throws a ball that unifies with Catcher, undoes it and runs Recovery.
catch(Goal, _Catcher, _Recovery) :- '$catch'(Scope), call(Goal), '$leave'(Scope).

%! findall(?Template, :Goal, -List)
%  List has a copy of Template for each solution of Goal, in order.
findall(Template, Goal, List) :- '$collect'(true, Template, Goal, List, []).

%! findall(?Template, :Goal, -List, ?Tail)
%  As findall/3, with Tail as the end of List.
findall(Template, Goal, List, Tail) :- '$collect'(true, Template, Goal, List, Tail).

'$findall_set'(Template, Goal, List) :- '$collect'(false, Template, Goal, List, []).

'$collect'(MindsRepeats, Template, Goal, List, Tail) :-
    '$open_bag'(Bag, MindsRepeats),
    (   call(Goal), '$put'(Bag, Template), fail
    ;   '$take'(Bag, List, Tail)
    ).

'$count'(Goal, Count) :-
    '$open_bag'(Bag, true),
    (   call(Goal), '$tally'(_, Bag), fail
    ;   '$total'(Count, Bag)
    ).

%! limit(+Count, :Goal)
%  The first Count solutions of Goal.
limit(Count, Goal) :-
    (   ( Count == infinite ; Count == inf ) -> call(Goal)
    ;   Count > 0,
        '$open_bag'(Bag, false),
        (   '$may_be_endless'(Goal) -> term_variables(Goal, Variables), '$scope'(Variables, Goal)
        ;   call(Goal)
        ),
        '$tally'(Found, Bag),
        (   Found >= Count -> !, '$total'(_, Bag)
        ;   true
        )
    ).

% A call of this is a scope, in which the answers of endless tables take turns.
'$scope'(_Variables, Goal) :- call(Goal).

%! phrase(:Body, ?Input)
%  Holds if the grammar body derives Input, a list or a string.
phrase(Body, Input) :- phrase(Body, Input, []).

%! phrase(:Body, ?Input, ?Rest)
%  Holds if the grammar body derives Input up to Rest.
phrase(Body, Input, Rest) :-
    '$phrase_list'(Input, Before),
    '$phrase_list'(Rest, After),
    '$phrase_goal'(Body, Before, After, Goal),
    call(Goal).

%! clause(:Head, ?Body)
%  Holds for each clause Head :- Body; a fact has the body true.
clause(Head, Body) :- '$clause'(Head, Body, _).

%! retract(:Clause)
%  Erases the first clause that unifies with Clause, and the next one on backtracking.
retract(Clause) :-
    '$clause_parts'(Clause, Head, Body),
    '$clause'(Head, Body, Reference),
    '$erase_clause'(Reference).

%! retractall(:Head)
%  Erases every clause whose head unifies with Head. An unknown predicate becomes dynamic.
retractall(Head) :-
    '$make_dynamic'(Head),
    (   '$clause'(Head, _, Reference), '$erase_clause'(Reference), fail
    ;   true
    ).

% memberchk/2, where a unification wakes goals.
'$memberchk'(Item, [First|Rest]) :- ( Item = First -> true ; '$memberchk'(Item, Rest) ).

% What the built-ins that write have called in their place. Retry is the same call, with the text that it lacked.
'$capture'(Goal, Text, Retry) :- with_output_to(string(Text), Goal), call(system:Retry).

'$portray'(Term, Shown, Retry) :- '$portrayed'(Term, Shown), call(system:Retry).

'$portrayed'(Term, Shown) :-
    (   nonvar(Term), findall(Text, with_output_to(string(Text), user:portray(Term)), [Text]) -> Shown = '$portrayed'(Text)
    ;   nonvar(Term), Term = [_|_] -> '$portrayed_items'(Term, Shown)
    ;   compound(Term), Term \= '$VAR'(_)
    ->  compound_name_arguments(Term, Name, Parts), '$portrayed_items'(Parts, Items), compound_name_arguments(Shown, Name, Items)
    ;   Shown = Term
    ).

'$portrayed_items'(List, Shown) :-
    (   nonvar(List), List = [Item|Items] -> Shown = [First|Rest], '$portrayed'(Item, First), '$portrayed_items'(Items, Rest)
    ;   List == [] -> Shown = []
    ;   '$portrayed'(List, Shown)
    ).

% Runs a goal that has interrupted a rule before its first cut.
'$before_neck'(Goal, Barrier) :- call(Goal), '$resume'(Barrier, []).

%! abolish_all_tables
%  Forgets all tabled answers. It changes no result, since tables follow the database by themselves.
abolish_all_tables :- '$abolish_tables'.

% The value that a mode-directed table keeps, of the one that it has and a new one.
'$join'(min, Old, New, Best) :- ( New @< Old -> Best = New ; Best = Old ).
'$join'(max, Old, New, Best) :- ( New @> Old -> Best = New ; Best = Old ).
'$join'(first, Old, _, Old).
'$join'(last, _, New, New).
'$join'(sum, Old, New, Sum) :- Sum is Old + New.
'$join'(po(Stays), Old, New, Best) :- ( call(Stays, Old, New) -> Best = Old ; Best = New ).
'$join'(lattice(Join), Old, New, Best) :- ( call(Join, Old, New, Best) -> true ).

% Under `as answer_abstract(Size)`, an argument keeps its outermost compound and Size more, breadth first.
'$abstract_answer'(Size, Found, Answer) :-
    (   Size == [] -> Answer = Found
    ;   '$abstract_arguments'(Found, Size, Answer), ( Answer == Found -> true ; '$undefined' )
    ).

'$abstract_arguments'([], _, []).
'$abstract_arguments'([Term|Terms], Size, [Top|Tops]) :-
    '$abstract'([Term-Top|Queue], Queue, Size),
    '$abstract_arguments'(Terms, Size, Tops).

'$abstract'(Queue, Tail, Room) :-
    (   Queue == Tail -> true
    ;   Queue = [Term-Top|Rest],
        (   \+ compound(Term) -> Top = Term, '$abstract'(Rest, Tail, Room)
        ;   Room < 0 -> '$abstract'(Rest, Tail, Room)
        ;   compound_name_arguments(Term, Name, Parts), pairs_keys_values(Pairs, Parts, Tops),
            compound_name_arguments(Top, Name, Tops),
            append(Pairs, NewTail, Tail), Less is Room - 1,
            '$abstract'(Rest, NewTail, Less)
        )
    ).

% Reading a sentence with holes: '$word' is one unknown word, and '$words' any number of them.
'$scan'([Next|Input], Word, Rest) :-
    (   Next == '$word' -> Rest = Input
    ;   Next == '$words' -> ( Rest = [Next|Input] ; '$scan'(Input, Word, Rest) )
    ;   nonvar(Next), Next = '$word'(Forbidden) -> ( nonvar(Word) -> \+ memberchk(Word, Forbidden) ; true ), Rest = Input
    ;   Next = Word, Rest = Input
    ).

% Narrowed is the words Before and then Input, with its holes filled or narrowed so that Reader does not read from it.
'$unless'(Reader, Before, Input, Narrowed) :-
    append(Before, Input, Whole),
    (   \+ '$reads'(Reader, Whole) -> Narrowed = Whole
    ;   append(Before, unknown, Prefix),
        \+ '$reads'(Reader, Prefix),
        Input = [Next|After],
        '$narrow'(Next, After, Reader, Before, Passed, Rest),
        append(Before, Passed, Longer),
        '$unless'(Reader, Longer, Rest, Narrowed)
    ).

'$reads'(Procedure-Values, Input) :- '$computed'(Procedure, Values, Input).

% A hole is one of the words that Reader names there, or any other.
'$narrow'(Next, After, Reader, Before, Passed, Rest) :-
    (   Next == '$words' -> Passed = [], ( Rest = After ; Rest = ['$word', Next|After] )
    ;   nonvar(Next), ( Next = '$word', Forbidden = [] ; Next = '$word'(Forbidden) )
    ->  findall(Word, ( append(Before, [Word|After], Input), '$reads'(Reader, Input), ground(Word) ), Found),
        sort(Found, Sorted),
        subtract(Sorted, Forbidden, Named),
        append(Forbidden, Named, Others),
        ( member(Word, Named) ; Others == [] -> Word = Next ; Word = '$word'(Others) ),
        Passed = [Word],
        Rest = After
    ;   Passed = [Next], Rest = After
    ).

% The goal for a grammar body, in which a rule of the library reads the terminals.
'$probed_goal'(Qualified, Before, After, Goal) :-
    strip_module(Qualified, Module, Body),
    (   is_list(Body) -> Goal = system:string(Body, Before, After)
    ;   string(Body) -> string_codes(Body, Codes), Goal = system:string(Codes, Before, After)
    ;   compound(Body), Body =.. [Operator, Left, Right], nonvar(Left), nonvar(Right),
        memberchk(Operator-Reached-Start, [(',')-Place-Place, (->)-Place-Place, (;)-After-Before])
    ->  '$probed_goal'(Module:Left, Before, Reached, First),
        '$probed_goal'(Module:Right, Start, After, Second),
        Goal =.. [Operator, First, Second]
    ;   '$phrase_goal'(Qualified, Before, After, Goal)
    ).

% Runs a test while words are variables. The outcome is `open` if it could not judge for want of them.
'$tested'(Goal, Words, Outcome) :-
    (   catch(Goal, error(instantiation_error, _), Outcome = open) *-> true
    ;   \+ ground(Words), Outcome = open
    ).

'$ended'([]).
'$ended'(['$words'|Rest]) :- '$ended'(Rest).

% The places of a sentence, at each of which a bottom-up rule may start.
'$suffix'(List, List).
'$suffix'([_|List], Suffix) :- '$suffix'(List, Suffix).

'$must_be_sentence'(Input, Strategy, Goal) :-
    (   is_list(Input), ground(Input) -> true
    ;   throw(error(cannot_run(Strategy, Goal, 'has no sentence to read'), _))
    ).
