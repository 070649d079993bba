(* What integers and words share. *)
functor Integral_ (eqtype t) =
struct
  (* Works on a negative number as it is, since the least one has no positive counterpart. *)
  fun fmt radix (n : t) =
    let
      val base : t = Prim.convert (Scan_.base radix : int_)
      val zero : t = Prim.convert 0
      fun digits (n, lower) =
        let
          val all = Scan_.digitChar (abs (Prim.convert (Prim.rem (n, base)) : int_)) :: lower
          val higher = Prim.quot (n, base)
        in if higher = zero then all else digits (higher, all) end
    in implode (if n < zero then #"~" :: digits (n, []) else digits (n, [])) end

  structure Order = Ordered_ (type t = t)
  open Order
  val op + = Prim.add
  val op - = Prim.subtract
  val op * = Prim.multiply
  val op div = Prim.div
  val op mod = Prim.mod
  val ~ = Prim.negate
  val toInt = Prim.convert
end
