s --> [].
s --> s, s.
s --> [open], s, [close].
