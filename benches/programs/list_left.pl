list --> list, item.
list --> item.

item --> [a].
item --> [b].
