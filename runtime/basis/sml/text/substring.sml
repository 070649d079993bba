signature SUBSTRING =
sig
  type substring
  eqtype char
  eqtype string
  val sub : substring * int -> char
  val size : substring -> int
  val base : substring -> string * int * int
  val extract : string * int * int option -> substring
  val substring : string * int * int -> substring
  val full : string -> substring
  val string : substring -> string
  val isEmpty : substring -> bool
  val getc : substring -> (char * substring) option
  val first : substring -> char option
  val triml : int -> substring -> substring
  val trimr : int -> substring -> substring
  val slice : substring * int * int option -> substring
  val concat : substring list -> string
  val concatWith : string -> substring list -> string
  val explode : substring -> char list
  val isPrefix : string -> substring -> bool
  val isSubstring : string -> substring -> bool
  val isSuffix : string -> substring -> bool
  val compare : substring * substring -> order
  val collate : (char * char -> order) -> substring * substring -> order
  val splitl : (char -> bool) -> substring -> substring * substring
  val splitr : (char -> bool) -> substring -> substring * substring
  val splitAt : substring * int -> substring * substring
  val dropl : (char -> bool) -> substring -> substring
  val dropr : (char -> bool) -> substring -> substring
  val takel : (char -> bool) -> substring -> substring
  val taker : (char -> bool) -> substring -> substring
  val position : string -> substring -> substring * substring
  val span : substring * substring -> substring
  val translate : (char -> string) -> substring -> string
  val tokens : (char -> bool) -> substring -> substring list
  val fields : (char -> bool) -> substring -> substring list
  val app : (char -> unit) -> substring -> unit
  val foldl : (char * 'a -> 'a) -> 'a -> substring -> 'a
  val foldr : (char * 'a -> 'a) -> 'a -> substring -> 'a
end

structure Substring : SUBSTRING =
struct
  fun concatWith separator ts = Chars_.concatWith separator (map CharVectorSlice.vector ts)

  open CharVectorSlice
  type substring = substring and char = char and string = string
  val make = toSubstring_
  val size = length
  val extract = slice
  val slice = subslice
  val string = vector
  val getc = getItem
  fun substring (s, start, count) = extract (s, start, SOME count)
  fun first t = if isEmpty t then NONE else SOME (sub (t, 0))
  fun explode t = foldr op :: [] t

  fun splitAt (t, i) =
    let val (s, start, count) = base t
    in
      if i < 0 orelse i > count then raise Subscript else (make (s, start, i), make (s, start + i, count - i))
    end
  fun triml k = if k < 0 then raise Subscript else fn t => slice (t, if k < size t then k else size t, NONE)
  fun trimr k =
    if k < 0 then raise Subscript else fn t => slice (t, 0, SOME (if k < size t then size t - k else 0))

  fun splitl test t =
    let
      val (s, start, count) = base t
      fun from i = if i < count andalso test (Prim.string_get (s, start + i)) then from (i + 1) else i
    in splitAt (t, from 0) end
  fun splitr test t =
    let
      val (s, start, count) = base t
      fun from i = if i > 0 andalso test (Prim.string_get (s, start + i - 1)) then from (i - 1) else i
    in splitAt (t, from count) end
  fun takel test t = #1 (splitl test t)
  fun dropl test t = #2 (splitl test t)
  fun dropr test t = #1 (splitr test t)
  fun taker test t = #2 (splitr test t)

  fun isPrefix pattern t = Chars_.isPrefix (pattern, base t)
  fun isSuffix pattern t = Chars_.isSuffix (pattern, base t)
  fun isSubstring pattern t = isSome (Chars_.search (pattern, base t))
  fun position pattern t =
    splitAt (t, case Chars_.search (pattern, base t) of SOME at => at - #2 (base t) | NONE => size t)
  fun span (left, right) =
    let val ((s, start, _), (other, i, count)) = (base left, base right)
    in if s <> other orelse i + count < start then raise Span else make (s, start, i + count - start) end

  fun compare pair =
    collate (fn (a : char, b) => if a < b then LESS else if a = b then EQUAL else GREATER) pair
  fun translate f t = Chars_.translate f (base t)
  fun tokens isDelimiter t = Chars_.split {keepEmpty = false, make = make} isDelimiter (base t)
  fun fields isDelimiter t = Chars_.split {keepEmpty = true, make = make} isDelimiter (base t)
end
