structure CharVectorSlice : MONO_VECTOR_SLICE =
struct
  fun vector t = Prim.string_slice (fromSubstring_ t)
  fun concat ts = Prim.string_concat (map vector ts)

  structure Shared = Slice_ (
    type 'a t = substring and 'a storage = string and 'a elem = char
    val make = toSubstring_
    val base = fromSubstring_
    val capacity = size
    val get = Prim.string_get)
  open Shared
  type elem = char and vector = string and slice = substring
  fun mapi f t = Prim.string_from_array (Range_.tabulate (length t, fn i => f (i, sub (t, i))), 0, length t)
  fun map f t = mapi (fn (_, c) => f c) t
end
