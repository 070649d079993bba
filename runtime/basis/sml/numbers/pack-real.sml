signature PACK_REAL =
sig
  type real
  val bytesPerElem : int
  val isBigEndian : bool
  val toBytes : real -> Prim.word8 vector
  val fromBytes : Prim.word8 vector -> real
  val subVec : Prim.word8 vector * int -> real
  val subArr : Prim.word8 array * int -> real
  val update : Prim.word8 array * int * real -> unit
end

functor PackReal_ (Bits : PACK_WORD) : PACK_REAL =
struct
  open Bits
  type real = real
  fun subVec at = Prim.real_from_bits (Bits.subVec at)
  fun subArr at = Prim.real_from_bits (Bits.subArr at)
  fun update (bytes, i, x) = Bits.update (bytes, i, Prim.real_to_bits x)
  fun fromBytes bytes = subVec (bytes, 0)
  fun toBytes x =
    let val bytes = Prim.array_new (bytesPerElem, 0w0 : Prim.word8)
    in update (bytes, 0, x); Prim.vector_from_array (bytes, 0, bytesPerElem) end
end

structure PackRealBig = PackReal_ (PackWord64Big)
structure PackRealLittle = PackReal_ (PackWord64Little)
structure PackReal64Big = PackRealBig
structure PackReal64Little = PackRealLittle
