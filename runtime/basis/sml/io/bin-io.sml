structure BinElements_ =
struct
  type elem = Prim.word8 and vector = Word8Vector.vector
  type vector_slice = Word8VectorSlice.slice and array_slice = Word8ArraySlice.slice
  val newline : elem = 0w10
  val length = Word8Vector.length
  val sub = Word8Vector.sub
  fun extract (v, start, count) = Word8VectorSlice.vector (Word8VectorSlice.slice (v, start, SOME count))
  val concat = Word8Vector.concat
  fun single x = Word8Vector.fromList [x]
  val toBytes = Byte.bytesToString
  val fromBytes = Byte.stringToBytes
  val toVectorSlice = Word8VectorSlice.slice
  val ofVectorSlice = Word8VectorSlice.base
  val toArraySlice = Word8ArraySlice.slice
  val ofArraySlice = Word8ArraySlice.base
  val freeze = Prim.vector_from_array
end

structure BinPrimIO : PRIM_IO = PrimIO_ (BinElements_)

signature BIN_IO =
sig
  include IMPERATIVE_IO
    where type StreamIO.vector = Word8Vector.vector
    where type StreamIO.elem = Prim.word8
    where type StreamIO.reader = BinPrimIO.reader
    where type StreamIO.writer = BinPrimIO.writer
    where type StreamIO.pos = BinPrimIO.pos
  val openIn : string -> instream
  val openOut : string -> outstream
  val openAppend : string -> outstream
end

structure BinIO :> BIN_IO = ImperativeIO_ (structure E = BinElements_ and P = BinPrimIO)
