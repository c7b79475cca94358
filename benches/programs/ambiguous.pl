%swi :- table s//0.
s --> s, s.
s --> [a].
