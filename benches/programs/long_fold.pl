tally(X, totals(Count0, Sum0), totals(Count, Sum)) :- Count is Count0 + 1, Sum is Sum0 + X.

benchmark(Size, Totals) :- numlist(1, Size, Numbers), foldl(tally, Numbers, totals(0, 0), Totals).
