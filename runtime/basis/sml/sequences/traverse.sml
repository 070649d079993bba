(* The traversals of every vector, array and slice. `base` gives the storage, the start and the length.
   A monomorphic sequence is one whose types ignore their parameter. *)
functor Traverse_ (
  type 'a t and 'a storage and 'a elem
  val base : 'a t -> 'a storage * int * int
  val get : 'a storage * int -> 'a elem
) =
struct
  fun foldli f result t =
    let
      val (s, start, count) = base t
      fun from (i, result) = if i < count then from (i + 1, f (i, get (s, start + i), result)) else result
    in from (0, result) end
  fun foldri f result t =
    let
      val (s, start, count) = base t
      fun from (i, result) = if i >= 0 then from (i - 1, f (i, get (s, start + i), result)) else result
    in from (count - 1, result) end
  fun foldl f result t =
    let
      val (s, start, count) = base t
      val stop = start + count
      fun from (i, result) = if i < stop then from (i + 1, f (get (s, i), result)) else result
    in from (start, result) end
  fun foldr f result t =
    let
      val (s, start, count) = base t
      fun from (i, result) = if i >= start then from (i - 1, f (get (s, i), result)) else result
    in from (start + count - 1, result) end

  fun appi f t =
    let
      val (s, start, count) = base t
      fun from i = if i < count then (f (i, get (s, start + i)) : unit; from (i + 1)) else ()
    in from 0 end
  fun app f t =
    let
      val (s, start, count) = base t
      val stop = start + count
      fun from i = if i < stop then (f (get (s, i)) : unit; from (i + 1)) else ()
    in from start end

  fun findi test t =
    let
      val (s, start, count) = base t
      fun from i =
        if i < count then let val item = (i, get (s, start + i)) in if test item then SOME item
        else from (i + 1) end
        else NONE
    in from 0 end
  fun find test t =
    let
      val (s, start, count) = base t
      val stop = start + count
      fun from i =
        if i < stop then let val x = get (s, i) in if test x then SOME x else from (i + 1) end else NONE
    in from start end
  fun exists test t = isSome (find test t)
  fun all test t = not (exists (fn x => not (test x)) t)
  fun collate compare (a, b) = Range_.collate get compare (base a, base b)
end
