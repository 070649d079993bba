signature BYTE =
sig
  val byteToChar : Prim.word8 -> char
  val charToByte : char -> Prim.word8
  val bytesToString : Prim.word8 vector -> string
  val stringToBytes : string -> Prim.word8 vector
  val unpackStringVec : Word8VectorSlice.slice -> string
  val unpackString : Word8ArraySlice.slice -> string
  val packString : Prim.word8 array * int * substring -> unit
end

structure Byte : BYTE =
struct
  fun byteToChar (b : Prim.word8) = Prim.char_from (Prim.wrap b)
  fun charToByte c : Prim.word8 = Prim.wrap (ord c)
  fun unpack get (bytes, start, count) =
    Prim.string_from_array (Range_.tabulate (count, fn i => byteToChar (get (bytes, start + i))), 0, count)
  fun byteAt (s, i) = charToByte (Prim.string_get (s, i))

  fun bytesToString v = unpack Prim.vector_get (v, 0, Prim.vector_length v)
  fun stringToBytes s = Prim.vector_from_array (Range_.tabulate (size s, fn i => byteAt (s, i)), 0, size s)
  fun unpackStringVec t = unpack Prim.vector_get (Word8VectorSlice.base t)
  fun unpackString t = unpack Prim.array_get (Word8ArraySlice.base t)
  fun packString (dst, di, text) = Range_.store byteAt (fromSubstring_ text, dst, di)
end
