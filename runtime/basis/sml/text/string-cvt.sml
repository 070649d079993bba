signature STRING_CVT =
sig
  datatype radix = BIN | OCT | DEC | HEX
  datatype realfmt = SCI of int option | FIX of int option | GEN of int option | EXACT
  type ('a, 'b) reader = 'b -> ('a * 'b) option
  val padLeft : char -> int -> string -> string
  val padRight : char -> int -> string -> string
  val splitl : (char -> bool) -> (char, 'a) reader -> 'a -> string * 'a
  val takel : (char -> bool) -> (char, 'a) reader -> 'a -> string
  val dropl : (char -> bool) -> (char, 'a) reader -> 'a -> 'a
  val skipWS : (char, 'a) reader -> 'a -> 'a
  type cs
  val scanString : ((char, cs) reader -> ('a, cs) reader) -> string -> 'a option
end

structure StringCvt :> STRING_CVT =
struct
  datatype radix = BIN | OCT | DEC | HEX
  datatype realfmt = SCI of int option | FIX of int option | GEN of int option | EXACT
  type ('a, 'b) reader = 'b -> ('a * 'b) option
  type cs = int

  fun padding (c, width, s) =
    if width <= size s then ""
    else Prim.string_from_array (Prim.array_new (width - size s, c), 0, width - size s)
  fun padLeft c width s = padding (c, width, s) ^ s
  fun padRight c width s = s ^ padding (c, width, s)

  fun splitl test getc source =
    let
      fun more (source, taken) =
        case getc source of
          SOME (c, rest) => if test c then more (rest, c :: taken) else (implode (rev taken), source)
        | NONE => (implode (rev taken), source)
    in more (source, []) end
  fun takel test getc source = #1 (splitl test getc source)
  fun dropl test getc source =
    case getc source of
      SOME (c, rest) => if test c then dropl test getc rest else source
    | NONE => source
  fun skipWS getc source = dropl (fn c => c = #" " orelse c >= #"\t" andalso c <= #"\r") getc source

  fun scanString scan s =
    case scan (fn i => if i < size s then SOME (Prim.string_get (s, i), i + 1) else NONE) 0 of
      SOME (value, _) => SOME value
    | NONE => NONE
end
