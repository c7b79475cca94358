% Graphs
%
% A graph is an ordered list of Vertex-Neighbours, where Neighbours is an ordered set. An edge is From-To.

%! vertices_edges_to_ugraph(+Vertices, +Edges, -Graph)
%  Graph has the Edges, the vertices at their ends, and the other Vertices.
vertices_edges_to_ugraph(Vertices, Edges, Graph) :-
    sort(Edges, Sorted),
    pairs_keys_values(Sorted, Sources, Targets),
    append([Vertices, Sources, Targets], Mentioned),
    sort(Mentioned, All),
    group_pairs_by_key(Sorted, Rows),
    '$graph_rows'(All, Rows, Graph).

'$graph_rows'([], _, []).
'$graph_rows'([Vertex|Vertices], Rows, [Vertex-Neighbours|Graph]) :-
    (   Rows = [Source-Targets|Rest], Source == Vertex -> Neighbours = Targets ; Neighbours = [], Rest = Rows ),
    '$graph_rows'(Vertices, Rest, Graph).

%! vertices(+Graph, -Vertices)
%  Vertices is the ordered set of the vertices of Graph.
vertices(Graph, Vertices) :- pairs_keys(Graph, Vertices).

%! edges(+Graph, -Edges)
%  Edges is the ordered set of the edges of Graph.
edges(Graph, Edges) :- '$graph_edges'(Graph, Edges, []).

'$graph_edges'([]) --> [].
'$graph_edges'([From-Neighbours|Graph]) --> '$edges_from'(Neighbours, From), '$graph_edges'(Graph).

'$edges_from'([], _) --> [].
'$edges_from'([To|Others], From) --> [From-To], '$edges_from'(Others, From).

%! neighbours(+Vertex, +Graph, -Neighbours)
%  An edge leads from Vertex to each of Neighbours.
neighbours(Vertex, [First-Own|Graph], Neighbours) :-
    (   First == Vertex -> Neighbours = Own ; neighbours(Vertex, Graph, Neighbours) ).

%! neighbors(+Vertex, +Graph, -Neighbours)
%  The same as neighbours/3.
neighbors(Vertex, Graph, Neighbours) :- neighbours(Vertex, Graph, Neighbours).

%! add_vertices(+Graph, +Vertices, -Larger)
%  Larger is Graph with the Vertices.
add_vertices(Graph, Vertices, Larger) :- vertices_edges_to_ugraph(Vertices, [], New), ugraph_union(Graph, New, Larger).

%! add_edges(+Graph, +Edges, -Larger)
%  Larger is Graph with the Edges, and the vertices at their ends.
add_edges(Graph, Edges, Larger) :- vertices_edges_to_ugraph([], Edges, New), ugraph_union(Graph, New, Larger).

%! del_vertices(+Graph, +Vertices, -Rest)
%  Rest is Graph without the Vertices and their edges.
del_vertices(Graph, Vertices, Rest) :- sort(Vertices, Unwanted), convlist('$row_without'(Unwanted), Graph, Rest).

'$row_without'(Unwanted, Vertex-Neighbours, Vertex-Others) :-
    \+ ord_memberchk(Vertex, Unwanted),
    ord_subtract(Neighbours, Unwanted, Others).

%! del_edges(+Graph, +Edges, -Rest)
%  Rest is Graph without the Edges. It keeps every vertex.
del_edges(Graph, Edges, Rest) :-
    vertices(Graph, Vertices), edges(Graph, All),
    sort(Edges, Unwanted),
    ord_subtract(All, Unwanted, Kept),
    group_pairs_by_key(Kept, Rows),
    '$graph_rows'(Vertices, Rows, Rest).

%! ugraph_union(+A, +B, -Union)
%  Union has the vertices and the edges of either graph.
ugraph_union(A, B, Union) :-
    (   A = [V-Ours|As], B = [W-Theirs|Bs]
    ->  compare(Order, V, W),
        (   Order == (<) -> Union = [V-Ours|Rest], ugraph_union(As, B, Rest)
        ;   Order == (>) -> Union = [W-Theirs|Rest], ugraph_union(A, Bs, Rest)
        ;   ord_union(Ours, Theirs, Both), Union = [V-Both|Rest], ugraph_union(As, Bs, Rest)
        )
    ;   A == [] -> Union = B
    ;   B == [], Union = A
    ).

%! transpose_ugraph(+Graph, -Transposed)
%  Transposed has each edge of Graph the other way round.
transpose_ugraph(Graph, Transposed) :-
    vertices(Graph, Vertices), edges(Graph, Edges),
    transpose_pairs(Edges, Reversed),
    vertices_edges_to_ugraph(Vertices, Reversed, Transposed).

%! complement(+Graph, -Complement)
%  Complement has the edges between two different vertices that Graph lacks.
complement(Graph, Complement) :- vertices(Graph, Vertices), maplist('$other_row'(Vertices), Graph, Complement).

'$other_row'(Vertices, Vertex-Neighbours, Vertex-Others) :-
    ord_add_element(Neighbours, Vertex, Taken),
    ord_subtract(Vertices, Taken, Others).

%! compose(+First, +Second, -Composed)
%  An edge of Composed is an edge of First followed by one of Second.
compose(First, Second, Composed) :-
    vertices(Second, Vertices),
    add_vertices(First, Vertices, Rows),
    list_to_assoc(Second, Index),
    maplist('$composed_row'(Index), Rows, Composed).

'$composed_row'(Index, Vertex-Between, Vertex-Targets) :-
    maplist('$successors'(Index), Between, Sets),
    ord_union(Sets, Targets).

'$successors'(Index, Vertex, Successors) :- ( get_assoc(Vertex, Index, Found) -> Successors = Found ; Successors = [] ).

%! reachable(+Vertex, +Graph, -Vertices)
%  Vertices has Vertex and all that a path leads to from it.
reachable(Vertex, Graph, Vertices) :-
    list_to_assoc(Graph, Index),
    get_assoc(Vertex, Index, _),
    '$closed_row'(Index, Vertex-[Vertex], _-Vertices).

%! transitive_closure(+Graph, -Closure)
%  Closure has an edge wherever Graph has a path.
transitive_closure(Graph, Closure) :- list_to_assoc(Graph, Index), maplist('$closed_row'(Index), Graph, Closure).

'$closed_row'(Index, Vertex-Starts, Vertex-Reached) :- '$explore'(Starts, Index, t, Seen), assoc_to_keys(Seen, Reached).

'$explore'([], _, Seen, Seen).
'$explore'([Vertex|Pending], Index, Seen0, Seen) :-
    (   get_assoc(Vertex, Seen0, _)
    ->  '$explore'(Pending, Index, Seen0, Seen)
    ;   put_assoc(Vertex, Seen0, true, Seen1),
        '$successors'(Index, Vertex, Successors),
        append(Successors, Pending, Next),
        '$explore'(Next, Index, Seen1, Seen)
    ).

%! top_sort(+Graph, -Sorted)
%  Sorted has each vertex before those that its edges lead to. Fails if Graph has a cycle.
top_sort(Graph, Sorted) :-
    list_to_assoc(Graph, Index),
    pairs_values(Graph, Sets), append(Sets, Targets), msort(Targets, Ordered),
    clumped(Ordered, Counts), list_to_assoc(Counts, Waiting),
    vertices(Graph, Vertices), pairs_keys(Counts, Entered), ord_subtract(Vertices, Entered, Free),
    '$take_free'(Free, Index, Waiting, Found),
    same_length(Found, Vertices),
    Sorted = Found.

% Waiting counts, for each vertex, the edges into it from vertices that have not been taken.
'$take_free'([], _, _, []).
'$take_free'([Vertex|Free0], Index, Waiting0, [Vertex|Sorted]) :-
    get_assoc(Vertex, Index, Successors),
    foldl('$release', Successors, Free0-Waiting0, Free-Waiting),
    '$take_free'(Free, Index, Waiting, Sorted).

'$release'(Vertex, Free0-Waiting0, Free-Waiting) :-
    get_assoc(Vertex, Waiting0, Count, Waiting, Fewer),
    Fewer is Count - 1,
    (   Fewer =:= 0 -> Free = [Vertex|Free0] ; Free = Free0 ).

%! top_sort(+Graph, ?Tail, -Sorted)
%  As top_sort/2, with a list that ends in Tail.
top_sort(Graph, Tail, Sorted) :- top_sort(Graph, Front), append(Front, Tail, Sorted).

%! connect_ugraph(+Graph, -Start, -Connected)
%  Connected is Graph with a new least vertex, Start, from which an edge leads to each of the others.
connect_ugraph([], 0, []).
connect_ugraph([Least-Own|Rows], Start, [Start-Vertices, Least-Own|Rows]) :-
    (   number(Least) -> Start is Least - 1 ; Start = 0 ),
    vertices([Least-Own|Rows], Vertices).
