% An edge-matching puzzle: lay sixteen square tiles so that each half of an animal meets its other half.
% Neighbouring cells share variables, so unification does all the checking.

% tile(North, East, South, West)
tiles([
    tile(head(cat), head(dog), tail(owl), tail(fox)), tile(head(owl), head(fox), tail(cat), tail(dog)),
    tile(head(dog), tail(cat), tail(dog), tail(fox)), tile(tail(fox), head(owl), head(cat), head(cat)),
    tile(head(owl), head(cat), head(fox), tail(dog)), tile(head(cat), tail(owl), tail(fox), tail(cat)),
    tile(head(dog), head(dog), tail(owl), head(owl)), tile(tail(cat), tail(fox), head(fox), tail(dog)),
    tile(tail(fox), head(owl), head(dog), tail(cat)), tile(head(fox), tail(dog), tail(cat), tail(owl)),
    tile(head(owl), head(fox), head(cat), head(dog)), tile(tail(fox), head(cat), tail(owl), tail(fox)),
    tile(tail(dog), tail(cat), head(owl), head(fox)), tile(head(cat), head(fox), tail(dog), head(cat)),
    tile(tail(cat), tail(owl), head(dog), tail(fox)), tile(head(owl), tail(dog), tail(dog), head(owl))
]).

% The other half of each edge is the same pair, swapped.
meets(edge(Animal, A, B), edge(Animal, B, A)).

edge(head(Animal), edge(Animal, head, tail)).
edge(tail(Animal), edge(Animal, tail, head)).

piece(tile(N, E, S, W), cell(North, East, South, West)) :-
    edge(N, North), edge(E, East), edge(S, South), edge(W, West).

turned(cell(N, E, S, W), cell(N, E, S, W)).
turned(cell(N, E, S, W), cell(E, S, W, N)).
turned(cell(N, E, S, W), cell(S, W, N, E)).
turned(cell(N, E, S, W), cell(W, N, E, S)).

row([], _, [], Cells, Cells).
row([Above|Aboves], Left, [South|Souths], [cell(North, East, South, West)|Cells], Rest) :-
    meets(Above, North),
    meets(Left, West),
    row(Aboves, East, Souths, Cells, Rest).

board(0, _, []) :- !.
board(Rows, Aboves, Cells) :- row(Aboves, _, Souths, Cells, Rest), Fewer is Rows - 1, board(Fewer, Souths, Rest).

take(Piece, [Piece|Pieces], Pieces).
take(Piece, [Other|Pieces], [Other|Rest]) :- take(Piece, Pieces, Rest).

lay([], []).
lay([Cell|Cells], Pieces) :- take(Piece, Pieces, Rest), turned(Piece, Cell), lay(Cells, Rest).

% The top left corner must show a head at the rim.
solution(Cells) :-
    tiles(Tiles),
    maplist(piece, Tiles, Pieces),
    edge(tail(_), Rim),
    board(4, [Rim, _, _, _], Cells),
    lay(Cells, Pieces).

benchmark(Count) :- findall(Cells, solution(Cells), Solutions), length(Solutions, Count).
