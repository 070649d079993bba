signature BOOL =
sig
  datatype bool = datatype bool
  val not : bool -> bool
  val toString : bool -> string
  val scan : (char, 'a) StringCvt.reader -> (bool, 'a) StringCvt.reader
  val fromString : string -> bool option
end

structure Bool : BOOL =
struct
  datatype bool = datatype bool
  val not = not
  fun toString b = if b then "true" else "false"
  fun scan getc source =
    let
      val start = StringCvt.skipWS getc source
      fun try b = case Scan_.anyCase (toString b) getc start of SOME rest => SOME (b, rest) | NONE => NONE
    in case try true of NONE => try false | found => found end
  fun fromString s = StringCvt.scanString scan s
end
