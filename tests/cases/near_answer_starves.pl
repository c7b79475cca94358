% Of an endless search, each answer arrives: here the four ways to factor six in successor arithmetic.
add(z, M, M).
add(s(N), M, s(K)) :- add(N, M, K).
mul(z, _, z).
mul(s(N), M, P) :- mul(N, M, K), add(K, M, P).

%? aggregate_all(count, limit(4, mul(_, _, s(s(s(s(s(s(z)))))))), N).
%= N = 4
