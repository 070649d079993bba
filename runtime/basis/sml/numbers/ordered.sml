(* For a type whose order is primitive. *)
functor Ordered_ (eqtype t) =
struct
  fun compare (a : t, b) = if a < b then LESS else if a = b then EQUAL else GREATER
  fun min (a : t, b) = if a < b then a else b
  fun max (a : t, b) = if a > b then a else b
  val op < = Prim.less
  val op <= = Prim.less_equal
  val op > = Prim.greater
  val op >= = Prim.greater_equal
end
