% A puzzle that reads its input with dcg/basics. From a timetable of ferries: how early can one reach each
% island, and by how many different journeys can the last of them be reached at all?
%
%     nabla examples/ferries/ferries.pl -q 'solve("examples/ferries/timetable.txt")'

:- use_module(library(dcg/basics)).
:- use_module(library(dcg/high_order)).
:- use_module(library(heaps)).

:- dynamic sailing/4.

timetable(Start, Routes) --> "start at ", island(Start), blanks, sequence(route, Routes), eos.

route(route(From, To, Minutes, Departures)) -->
    island(From), " -> ", island(To), whites, "(", integer(Minutes), " min):", whites,
    sequence(clock, (",", whites), Departures), blanks.

island(Name) --> nonblanks([Code|Codes]), { atom_codes(Name, [Code|Codes]) }.

clock(Time) --> integer(Hours), ":", integer(Minutes), { Time is Hours * 60 + Minutes }.

load(File, Start) :-
    once(phrase_from_file(timetable(Start, Routes), File)),
    retractall(sailing(_, _, _, _)),
    forall(( member(route(From, To, Minutes, Departures), Routes), member(Leaves, Departures) ),
           ( Arrives is Leaves + Minutes, assertz(sailing(From, Leaves, To, Arrives)) )).

onward(From, Now, To, Arrives) :- sailing(From, Leaves, To, Arrives), Leaves >= Now.

% Dijkstra's algorithm. It gives Island-Time pairs in the order of arrival.
earliest(Start, Arrivals) :-
    singleton_heap(Queue, 0, Start),
    earliest(Queue, [], Arrivals).

earliest(Queue, Seen, Arrivals) :-
    get_from_heap(Queue, Now, Island, Rest), !,
    (   ord_memberchk(Island, Seen)
    ->  earliest(Rest, Seen, Arrivals)
    ;   Arrivals = [Island-Now|Later],
        ord_add_element(Seen, Island, Seen1),
        findall(Time-Next, onward(Island, Now, Next, Time), Moves),
        foldl([T-N, In, Out]>>add_to_heap(In, T, N, Out), Moves, Rest, Queue1),
        earliest(Queue1, Seen1, Later)
    ).
earliest(_, _, []).

% A journey visits no island twice.
journey(Goal, _, Goal, _, []).
journey(From, Now, Goal, Visited, [To-Arrives|Legs]) :-
    From \== Goal,
    onward(From, Now, To, Arrives),
    \+ memberchk(To, Visited),
    journey(To, Arrives, Goal, [To|Visited], Legs).

solve(File) :-
    load(File, Start),
    earliest(Start, [_|Arrivals]),
    forall(member(Island-Time, Arrivals),
           ( divmod(Time, 60, Hours, Minutes), format("~w~`.t~12|~t~d~3+:~|~`0t~d~2+~n", [Island, Hours, Minutes]) )),
    last(Arrivals, Farthest-_),
    findall(Length, ( journey(Start, 0, Farthest, [Start], Legs), length(Legs, Length) ), Lengths),
    msort(Lengths, Sorted),
    clumped(Sorted, Counts),
    forall(member(Length-Count, Counts), format("~d journeys to ~w take ~d ferries~n", [Count, Farthest, Length])).
