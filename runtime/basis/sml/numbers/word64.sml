structure Word64 = Unsigned_ (type word = Prim.word64 val wordSize = 64)
structure LargeWord = Word64
structure SysWord = Word64
