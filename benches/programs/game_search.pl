% Alpha-beta search in the sowing game kalah, playing against itself.
% A position is board(Pits, Store, OtherPits, OtherStore), seen by the player to move.

start(board([4, 4, 4, 4, 4, 4], 0, [4, 4, 4, 4, 4, 4], 0)).

move(board(Pits, Store, Others, OtherStore), board(NewOthers, OtherStore, NewPits, NewStore)) :-
    lift(Pits, Before, Stones, After),
    append(Before, [0|After], Emptied),
    length(Before, Place),
    append(Emptied, [Store|Others], Ring),
    Skip is Place + 1,
    sow(Stones, Skip, Ring, Sown),
    NewPits = [_, _, _, _, _, _],
    append(NewPits, [NewStore|NewOthers], Sown).

lift([Stones|After], [], Stones, After) :- Stones > 0.
lift([Pit|Pits], [Pit|Before], Stones, After) :- lift(Pits, Before, Stones, After).

sow(0, _, Ring, Ring) :- !.
sow(Stones, Skip, Ring, Sown) :- lap(Ring, Skip, Stones, Next, Left), sow(Left, 0, Next, Sown).

lap([], _, Left, [], Left) :- !.
lap(Pits, _, 0, Pits, 0) :- !.
lap([Pit|Pits], 0, Stones, [More|Rest], Left) :- !,
    More is Pit + 1, Fewer is Stones - 1, lap(Pits, 0, Fewer, Rest, Left).
lap([Pit|Pits], Skip, Stones, [Pit|Rest], Left) :- Less is Skip - 1, lap(Pits, Less, Stones, Rest, Left).

score(board(Pits, Store, Others, OtherStore), Score) :-
    sum_list(Pits, Own),
    sum_list(Others, Theirs),
    Score is 4 * (Store - OtherStore) + Own - Theirs.

search(0, Board, _, _, none, Score) :- !, score(Board, Score).
search(Depth, Board, Alpha, Beta, Best, Score) :-
    findall(Next, move(Board, Next), Moves),
    (   Moves == []
    ->  Best = none, score(Board, Score)
    ;   Lower is Depth - 1,
        best(Moves, Lower, Alpha, Beta, none, Best, Score)
    ).

best([], _, Alpha, _, Best, Best, Alpha).
best([Move|Moves], Depth, Alpha, Beta, Best0, Best, Score) :-
    Low is -Beta, High is -Alpha,
    search(Depth, Move, Low, High, _, Reply),
    Value is -Reply,
    (   Value >= Beta
    ->  Best = Move, Score = Value
    ;   Value > Alpha
    ->  best(Moves, Depth, Value, Beta, Move, Best, Score)
    ;   best(Moves, Depth, Alpha, Beta, Best0, Best, Score)
    ).

play(0, Board, Board) :- !.
play(Turns, Board, Final) :-
    search(8, Board, -1000, 1000, Next, _),
    ( Next == none -> Final = Board ; Left is Turns - 1, play(Left, Next, Final) ).

benchmark(Final) :- start(Board), play(12, Board, Final).
