% Each step makes a choice and drops it, while the whole list is live.
even(X) :- X mod 2 =:= 0.

benchmark(Size, Count) :- numlist(1, Size, Numbers), include(even, Numbers, Evens), length(Evens, Count).
