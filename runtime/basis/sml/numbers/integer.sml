signature INTEGER =
sig
  eqtype int
  val toLarge : int -> Prim.intinf
  val fromLarge : Prim.intinf -> int
  val toInt : int -> int_
  val fromInt : int_ -> int
  val precision : int_ option
  val minInt : int option
  val maxInt : int option
  val + : int * int -> int
  val - : int * int -> int
  val * : int * int -> int
  val div : int * int -> int
  val mod : int * int -> int
  val quot : int * int -> int
  val rem : int * int -> int
  val compare : int * int -> order
  val < : int * int -> bool
  val <= : int * int -> bool
  val > : int * int -> bool
  val >= : int * int -> bool
  val ~ : int -> int
  val abs : int -> int
  val min : int * int -> int
  val max : int * int -> int
  val sign : int -> int_
  val sameSign : int * int -> bool
  val fmt : StringCvt.radix -> int -> string
  val toString : int -> string
  val scan : StringCvt.radix -> (char, 'a) StringCvt.reader -> (int, 'a) StringCvt.reader
  val fromString : string -> int option
end

functor Integer_ (eqtype int val precision : int_ option val maxInt : int option) : INTEGER =
struct
  type int = int
  val precision = precision
  val maxInt = maxInt
  val minInt = case maxInt of SOME (n : int) => SOME (~ n - 1) | NONE => NONE

  fun sign (n : int) : int_ = if n < 0 then ~1 else if n > 0 then 1 else 0
  fun sameSign (a, b) = sign a = sign b

  fun scan radix getc source =
    let
      val (negative, rest) = Scan_.sign getc (StringCvt.skipWS getc source)
      val base : int_ = Scan_.base radix
      fun step (n : int, d : int_) = n * Prim.convert base + Prim.convert (if negative then ~ d else d)
    in Scan_.digits (base, if base = 16 then ["0x", "0X"] else [], step, 0) getc rest end
  fun fromString s = StringCvt.scanString (scan StringCvt.DEC) s

  structure Shared = Integral_ (type t = int)
  open Shared
  fun toString n = fmt StringCvt.DEC n
  val toLarge = Prim.convert
  val fromLarge = Prim.convert
  val fromInt = Prim.convert
  val quot = Prim.quot
  val rem = Prim.rem
  val abs = Prim.abs
end
