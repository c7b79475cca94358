% Reified conditions
%
% A reified condition takes one more argument, which it makes `true` or `false`. Where it cannot yet tell, it gives
% both, with the bindings or the dif/2 that make each so. No answer is lost, and none is left to try when it can.

:- meta_predicate
    if_(1, 0, 0), ','(1, 1, ?), ;(1, 1, ?), cond_t(1, 0, ?), tfilter(2, ?, ?), tpartition(2, ?, ?, ?),
    tmember(2, ?), tmember_t(2, ?, ?).

%! if_(:Condition, :Then, :Else)
%  Then if call(Condition, Truth) gives `true`, and Else if it gives `false`.
if_(Condition, Then, Else) :-
    call(Condition, Truth),
    (   Truth == true -> call(Then) ; '$must_be_false'(Truth), call(Else) ).

'$must_be_false'(Truth) :- ( Truth == false -> true ; must_be(boolean, Truth) ).

%! =(?A, ?B, ?Truth)
%  Truth tells whether A and B are equal.
=(A, B, Truth) :-
    (   A == B -> Truth = true
    ;   A \= B -> Truth = false
    ;   Truth = true, A = B
    ;   Truth = false, dif(A, B)
    ).

%! dif(?A, ?B, ?Truth)
%  Truth tells whether A and B differ.
dif(A, B, Truth) :- =(A, B, Equal), ( Equal == true -> Truth = false ; Truth = true ).

%! ,(:A, :B, ?Truth)
%  Truth tells whether both conditions hold, as in `if_((X = a, Y = b), Then, Else)`.
','(A, B, Truth) :- if_(A, call(B, Truth), Truth = false).

%! ;(:A, :B, ?Truth)
%  Truth tells whether either condition holds.
;(A, B, Truth) :- if_(A, Truth = true, call(B, Truth)).

%! cond_t(:Condition, :Then, ?Truth)
%  Truth tells whether Condition holds, in which case Then is called.
cond_t(Condition, Then, Truth) :- if_(Condition, ( call(Then), Truth = true ), Truth = false).

%! memberd_t(?Item, ?List, ?Truth)
%  Truth tells whether Item is in List.
memberd_t(Item, List, Truth) :- tmember_t(system: =(Item), List, Truth).

%! tmember(:Condition, ?List)
%  Condition holds of an item of List, and of none before it.
tmember(Condition, [Item|Items]) :- if_(call(Condition, Item), true, tmember(Condition, Items)).

%! tmember_t(:Condition, ?List, ?Truth)
%  Truth tells whether Condition holds of an item of List.
tmember_t(_, [], false).
tmember_t(Condition, [Item|Items], Truth) :- if_(call(Condition, Item), Truth = true, tmember_t(Condition, Items, Truth)).

%! tfilter(:Condition, ?List, ?Passed)
%  Passed has the items of List of which Condition holds.
tfilter(Condition, List, Passed) :- tpartition(Condition, List, Passed, _).

%! tpartition(:Condition, ?List, ?Passed, ?Failed)
%  Splits List into the items of which Condition holds and those of which it does not.
tpartition(Condition, List, Passed, Failed) :- '$tpartition'(List, Condition, Passed, Failed).

'$tpartition'([], _, [], []).
'$tpartition'([Item|Items], Condition, Passed0, Failed0) :-
    if_(call(Condition, Item),
        ( Passed0 = [Item|Passed], Failed0 = Failed ),
        ( Passed0 = Passed, Failed0 = [Item|Failed] )),
    '$tpartition'(Items, Condition, Passed, Failed).
