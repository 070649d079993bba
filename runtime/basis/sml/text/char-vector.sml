structure CharVector : MONO_VECTOR =
struct
  structure Shared = Immutable_ (
    type 'a t = string and 'a elem = char
    val length = Prim.string_size
    val sub = Prim.string_get
    val freeze = Prim.string_from_array)
  open Shared
  type vector = string and elem = char
  val concat = Prim.string_concat
end
