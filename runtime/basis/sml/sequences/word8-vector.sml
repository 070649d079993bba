structure Word8Vector = MonoVector_ (type elem = Prim.word8)
