(* What a calculator needs of its numbers. *)
signature FIELD =
sig
  type t
  val fromInt : int -> t
  val add : t * t -> t
  val negate : t -> t
  val multiply : t * t -> t
  val invert : t -> t
  val toString : t -> string
end

structure Floating :> FIELD =
struct
  type t = real
  val fromInt = Real.fromInt
  val add = Real.+
  val negate = Real.~
  val multiply = Real.*
  fun invert x = if Real.== (x, 0.0) then raise Div else 1.0 / x
  val toString = Real.fmt (StringCvt.GEN (SOME 17))
end
