structure Word8Array = MonoArray_ (type elem = Prim.word8)
