% The sieve of Eratosthenes on the dynamic database, and then a tally of the gaps between the primes.

:- dynamic(candidate/1).
:- dynamic(prime/1).
:- dynamic(gap/2).

sieve(Limit) :-
    forall(between(2, Limit, N), assertz(candidate(N))),
    forall(between(2, Limit, N), sift(N, Limit)).

sift(N, Limit) :-
    retract(candidate(N)), !,
    assertz(prime(N)),
    Square is N * N,
    strike(Square, N, Limit).
sift(_, _).

strike(Multiple, _, Limit) :- Multiple > Limit, !.
strike(Multiple, Prime, Limit) :-
    ( retract(candidate(Multiple)) -> true ; true ),
    Next is Multiple + Prime,
    strike(Next, Prime, Limit).

tally_gaps([_]).
tally_gaps([P, Q|Primes]) :-
    Gap is Q - P,
    ( retract(gap(Gap, Old)) -> New is Old + 1 ; New = 1 ),
    assertz(gap(Gap, New)),
    tally_gaps([Q|Primes]).

clear :- retractall(candidate(_)), retractall(prime(_)), retractall(gap(_, _)).

survey(Limit, primes(Count, Commonest)) :-
    clear,
    sieve(Limit),
    findall(P, prime(P), Primes),
    length(Primes, Count),
    tally_gaps(Primes),
    findall(Times-Gap, gap(Gap, Times), Pairs),
    msort(Pairs, Sorted),
    last(Sorted, _-Commonest).

benchmark(Surveys) :- findall(Survey, (between(1, 9, K), Limit is K * 10000, survey(Limit, Survey)), Surveys).
