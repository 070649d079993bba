structure Int32 = Integer_ (type int = Prim.int32 val precision = SOME 32 val maxInt = SOME (0x7FFFFFFF : int))
