structure Int64 =
  Integer_ (type int = Prim.int64 val precision = SOME 64 val maxInt = SOME (0x7FFFFFFFFFFFFFFF : int))
structure FixedInt = Int64
