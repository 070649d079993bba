structure Word = Unsigned_ (type word = word val wordSize = 63)
