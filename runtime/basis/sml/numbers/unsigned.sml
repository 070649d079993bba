signature WORD =
sig
  eqtype word
  val wordSize : int
  val toLarge : word -> Prim.word64
  val toLargeX : word -> Prim.word64
  val toLargeWord : word -> Prim.word64
  val toLargeWordX : word -> Prim.word64
  val fromLarge : Prim.word64 -> word
  val fromLargeWord : Prim.word64 -> word
  val toLargeInt : word -> Prim.intinf
  val toLargeIntX : word -> Prim.intinf
  val fromLargeInt : Prim.intinf -> word
  val toInt : word -> int
  val toIntX : word -> int
  val fromInt : int -> word
  val andb : word * word -> word
  val orb : word * word -> word
  val xorb : word * word -> word
  val notb : word -> word
  val << : word * word_ -> word
  val >> : word * word_ -> word
  val ~>> : word * word_ -> word
  val + : word * word -> word
  val - : word * word -> word
  val * : word * word -> word
  val div : word * word -> word
  val mod : word * word -> word
  val compare : word * word -> order
  val < : word * word -> bool
  val <= : word * word -> bool
  val > : word * word -> bool
  val >= : word * word -> bool
  val ~ : word -> word
  val min : word * word -> word
  val max : word * word -> word
  val fmt : StringCvt.radix -> word -> string
  val toString : word -> string
  val scan : StringCvt.radix -> (char, 'a) StringCvt.reader -> (word, 'a) StringCvt.reader
  val fromString : string -> word option
end

functor Unsigned_ (eqtype word val wordSize : int) : WORD =
struct
  type word = word
  val wordSize = wordSize
  val ones : word = ~ 0w1
  val largestPositive : word = Prim.shift_right (ones, 0w1)

  fun notb w = Prim.xorb (w, ones)
  fun ~>> (w, n) =
    if w <= largestPositive then Prim.shift_right (w, n) else notb (Prim.shift_right (notb w, n))
  fun toIntX w : int = if w <= largestPositive then Prim.convert w else ~1 - Prim.convert (notb w)
  fun toLargeIntX w : Prim.intinf =
    if w <= largestPositive then Prim.convert w else ~1 - Prim.convert (notb w)
  fun toLargeX w : Prim.word64 = if w <= largestPositive then Prim.wrap w else ~ (Prim.wrap (~ w))
  val toLargeWordX = toLargeX

  fun scan radix getc source =
    let
      val base : int = Scan_.base radix
      fun step (w : word, d : int) =
        if w > (ones - Prim.wrap d) div Prim.wrap base then raise Overflow
        else w * Prim.wrap base + Prim.wrap d
      val prefixes = if base = 16 then ["0wx", "0wX", "0x", "0X"] else ["0w"]
    in Scan_.digits (base, prefixes, step, 0w0) getc (StringCvt.skipWS getc source) end
  fun fromString s = StringCvt.scanString (scan StringCvt.HEX) s

  structure Shared = Integral_ (type t = word)
  open Shared
  fun toString w = fmt StringCvt.HEX w
  val toLarge = Prim.wrap
  val toLargeWord = Prim.wrap
  val fromLarge = Prim.wrap
  val fromLargeWord = Prim.wrap
  val toLargeInt = Prim.convert
  val fromLargeInt = Prim.wrap
  val fromInt = Prim.wrap
  val andb = Prim.andb
  val orb = Prim.orb
  val xorb = Prim.xorb
  val << = Prim.shift_left
  val >> = Prim.shift_right
end
