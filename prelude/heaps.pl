% Heaps
%
% A priority queue is heap(Tree, Size). Tree is a pairing heap: `nil`, or t(Key, Priority, Trees)
% where no priority in Trees comes before Priority in the standard order.

%! empty_heap(?Heap)
%  Heap has no entry.
empty_heap(heap(nil, 0)).

%! singleton_heap(?Heap, ?Priority, ?Key)
%  Heap has just one entry.
singleton_heap(heap(t(Key, Priority, []), 1), Priority, Key).

%! heap_size(+Heap, -Size)
%  Heap has Size entries.
heap_size(heap(_, Size), Size).

%! add_to_heap(+Heap, +Priority, ?Key, -Larger)
%  Larger is Heap with one more entry.
add_to_heap(Heap, Priority, Key, Larger) :- merge_heaps(Heap, heap(t(Key, Priority, []), 1), Larger).

%! merge_heaps(+A, +B, -Heap)
%  Heap has the entries of both.
merge_heaps(heap(A, SizeA), heap(B, SizeB), heap(Tree, Size)) :- '$meld'(A, B, Tree), Size is SizeA + SizeB.

'$meld'(A, B, Tree) :-
    (   A = t(KeyA, PriorityA, As), B = t(KeyB, PriorityB, Bs)
    ->  (   PriorityA @< PriorityB -> Tree = t(KeyA, PriorityA, [B|As]) ; Tree = t(KeyB, PriorityB, [A|Bs]) )
    ;   A == nil -> Tree = B
    ;   Tree = A
    ).

%! min_of_heap(+Heap, ?Priority, ?Key)
%  Key has the least Priority in Heap.
min_of_heap(heap(t(Key, Priority, _), _), Priority, Key).

%! get_from_heap(+Heap, ?Priority, ?Key, -Rest)
%  Key has the least Priority in Heap, and Rest has the other entries.
get_from_heap(heap(t(Key, Priority, Trees), Size), Priority, Key, heap(Tree, Smaller)) :-
    '$pair_up'(Trees, Tree),
    Smaller is Size - 1.

'$pair_up'([], nil).
'$pair_up'([A|Trees], Tree) :-
    (   Trees = [B|Rest] -> '$meld'(A, B, Pair), '$pair_up'(Rest, Others), '$meld'(Pair, Others, Tree) ; Tree = A ).

%! delete_from_heap(+Heap, -Priority, +Key, -Rest)
%  Rest is Heap without the first entry for Key.
delete_from_heap(Heap, Priority, Key, Rest) :-
    get_from_heap(Heap, Least, First, Others),
    (   First = Key, Least = Priority
    ->  Rest = Others
    ;   delete_from_heap(Others, Priority, Key, Fewer), add_to_heap(Fewer, Least, First, Rest)
    ).

%! list_to_heap(+Pairs, -Heap)
%  Heap has an entry for each Priority-Key.
list_to_heap(Pairs, Heap) :- is_list(Pairs), '$add_all'(Pairs, heap(nil, 0), Heap).

'$add_all'([], Heap, Heap).
'$add_all'([Priority-Key|Pairs], Heap0, Heap) :- add_to_heap(Heap0, Priority, Key, Heap1), '$add_all'(Pairs, Heap1, Heap).

%! heap_to_list(+Heap, -Pairs)
%  Pairs has Priority-Key for each entry, the least priority first.
heap_to_list(Heap, Pairs) :-
    (   get_from_heap(Heap, Priority, Key, Rest) -> Pairs = [Priority-Key|Later], heap_to_list(Rest, Later) ; Pairs = [] ).
