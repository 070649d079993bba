structure Word8VectorSlice = MonoVectorSlice_ (type elem = Prim.word8)
