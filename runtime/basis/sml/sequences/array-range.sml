(* The operations of array slices that do not involve vectors. *)
structure ArrayRange_ =
struct
  type 'a slice = 'a array * int * int
  structure Shared = Slice_ (
    type 'a t = 'a slice and 'a storage = 'a array and 'a elem = 'a
    fun make range = range
    val base = make
    val capacity = Prim.array_length
    val get = Prim.array_get)
  open Shared
  fun update ((a, start, count), i, x) =
    if i < 0 orelse i >= count then raise Subscript else Prim.array_set (a, start + i, x)
  fun copy {src, dst, di} = Range_.copy (src, dst, di)
  val modifyi = Range_.modifyi
  val modify = Range_.modify
end
