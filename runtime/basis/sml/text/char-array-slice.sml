structure CharArraySlice :> MONO_ARRAY_SLICE
  where type elem = char
  where type array = char array
  where type vector = string
  where type vector_slice = substring =
struct
  open ArrayRange_
  type elem = char and array = char array and vector = string and slice = char slice and vector_slice = substring
  val vector = Prim.string_from_array
  fun copyVec {src, dst, di} = Range_.store Prim.string_get (fromSubstring_ src, dst, di)
end
