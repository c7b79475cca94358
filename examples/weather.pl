% A hidden Markov model. The weather cannot be seen, but what a friend did each day can.
%
%   ?- best_proof(days([walk, shop, clean], Weather), Log).     % the likeliest weather: Viterbi's algorithm
%   ?- total_weight(days([walk, shop, clean], _), Log).         % how likely the days are: the forward algorithm

days(Deeds, [First|Weather]) :-
    start(First, P), weight(P),
    days(First, Deeds, Weather).

days(Today, [Deed], []) :-
    does(Today, Deed).
days(Today, [Deed, Next|Deeds], [Tomorrow|Weather]) :-
    does(Today, Deed),
    change(Today, Tomorrow, P), weight(P),
    days(Tomorrow, [Next|Deeds], Weather).

does(Today, Deed) :- habit(Today, Deed, P), weight(P).

start(rain, 0.6).
start(sun, 0.4).

change(rain, rain, 0.7).
change(rain, sun, 0.3).
change(sun, rain, 0.4).
change(sun, sun, 0.6).

habit(rain, walk, 0.1).
habit(rain, shop, 0.4).
habit(rain, clean, 0.5).
habit(sun, walk, 0.6).
habit(sun, shop, 0.3).
habit(sun, clean, 0.1).
