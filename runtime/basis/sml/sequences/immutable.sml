(* The operations of vectors and strings. `freeze` makes one from part of an array. *)
functor Immutable_ (
  type 'a t and 'a elem
  val length : 'a t -> int
  val sub : 'a t * int -> 'a elem
  val freeze : 'a elem array * int * int -> 'a t
) =
struct
  val maxLen = Range_.maxLen
  val length = length
  val sub = sub
  fun whole v = (v, 0, length v)
  fun fromArray a = freeze (a, 0, Prim.array_length a)
  fun fromList xs = fromArray (Prim.array_from_list xs)
  fun tabulate (n, f) = fromArray (Range_.tabulate (n, f))
  fun concat vs = fromArray (Range_.concat sub (map whole vs))
  fun update (v, i, x) =
    let val a = Range_.concat sub [whole v] in Prim.array_set (a, i, x); fromArray a end
  fun mapi f v = tabulate (length v, fn i => f (i, sub (v, i)))
  fun map f v = tabulate (length v, fn i => f (sub (v, i)))

  structure Shared =
    Traverse_ (type 'a t = 'a t and 'a storage = 'a t and 'a elem = 'a elem val base = whole val get = sub)
  open Shared
end
