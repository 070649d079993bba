structure Word8 = Unsigned_ (type word = Prim.word8 val wordSize = 8)
