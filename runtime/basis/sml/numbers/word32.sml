structure Word32 = Unsigned_ (type word = Prim.word32 val wordSize = 32)
