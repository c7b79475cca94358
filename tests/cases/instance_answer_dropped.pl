% An answer that is an instance of an earlier one is kept when a caller can tell them apart.
%swi :- table can/2.
can(User, Right) :- can(Group, Right), in(User, Group).
can(admin, _).
can(staff, read).
in(ann, admin).
in(ann, staff).
named(User, Right) :- can(User, Right), nonvar(Right).

%? named(ann, R)
%= R = read
