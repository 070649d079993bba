structure CharArray : MONO_ARRAY =
struct
  open Array
  type elem = char and array = char array and vector = string
  fun vector a = Prim.string_from_array (a, 0, length a)
  fun copyVec {src, dst, di} = Range_.store Prim.string_get ((src, 0, size src), dst, di)
end
