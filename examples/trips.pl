% Questions about the table in road.csv, which is loaded beside this file.

reaches(From, To) :- road(From, To, _).
reaches(From, To) :- reaches(From, Via), road(Via, To, _).

:- table shortest(_, _, min).
shortest(From, To, Km) :- road(From, To, Km).
shortest(From, To, Km) :- shortest(From, Via, Before), road(Via, To, Last), Km is Before + Last.
