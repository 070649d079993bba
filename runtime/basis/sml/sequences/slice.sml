(* What all slices share. `make` and `base` convert from and to the storage, the start and the length. *)
functor Slice_ (
  type 'a t and 'a storage and 'a elem
  val make : 'a storage * int * int -> 'a t
  val base : 'a t -> 'a storage * int * int
  val capacity : 'a storage -> int
  val get : 'a storage * int -> 'a elem
) =
struct
  val base = base
  fun length t = #3 (base t)
  fun isEmpty t = length t = 0
  fun sub (t, i) =
    let val (s, start, count) = base t
    in if i < 0 orelse i >= count then raise Subscript else get (s, start + i) end
  fun full s = make (s, 0, capacity s)
  fun slice (s, start, count) = make (s, start, Range_.extent (capacity s, start, count))
  fun subslice (t, i, count) =
    let
      val (s, start, limit) = base t
      val count = Range_.extent (limit, i, count)
    in make (s, start + i, count) end
  fun getItem t =
    case base t of (_, _, 0) => NONE | (s, start, count) => SOME (get (s, start), make (s, start + 1, count - 1))

  structure Shared = Traverse_ (
    type 'a t = 'a t and 'a storage = 'a storage and 'a elem = 'a elem
    val base = base
    val get = get)
  open Shared
end
