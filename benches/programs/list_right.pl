list --> item, list.
list --> item.

item --> [a].
item --> [b].
