structure Word8ArraySlice = MonoArraySlice_ (type elem = Prim.word8)
