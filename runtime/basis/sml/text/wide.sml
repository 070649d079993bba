(* A wide character is its code. A wide string is a string with four bytes for each, most significant first, so that
   equality, order and concatenation are those of strings. *)
structure WideChar_ =
struct
  type char = int and string = string
  val minChar = 0 and maxChar = 0x10FFFF and maxOrd = 0x10FFFF
  fun ord (c : char) = c
  fun chr (n : int) = if n < 0 orelse n > maxOrd then raise Chr else n
  fun succ c = chr (c + 1)
  fun pred c = chr (c - 1)

  fun count (s : string) = size s div 4
  fun get (s : string, i : int) =
    let fun byte k = Char.ord (Prim.string_get (s, 4 * i + k))
    in if i < 0 orelse i >= count s then raise Subscript else byte 1 * 0x10000 + byte 2 * 0x100 + byte 3 end
  fun encode (c : char) =
    implode [#"\000", Prim.char_from (c div 0x10000), Prim.char_from (c div 0x100), Prim.char_from c]
  fun part (s : string, start : int, length : int) =
    (Range_.checkRange (count s, start, length); substring (s, 4 * start, 4 * length))
  fun freeze (a : char array, start : int, length : int) =
    concat (List.tabulate (length, fn i => encode (Prim.array_get (a, start + i))))

  fun contains s c = let fun from i = i < count s andalso (get (s, i) = c orelse from (i + 1)) in from 0 end
  fun notContains s c = not (contains s c)

  (* Characters are classified as in the C locale. *)
  fun isAscii (c : char) = c < 128
  fun ascii (test : char_ -> bool) (c : char) = isAscii c andalso test (Char.chr c)
  val isAlpha = ascii Char.isAlpha and isAlphaNum = ascii Char.isAlphaNum and isCntrl = ascii Char.isCntrl
  val isDigit = ascii Char.isDigit and isGraph = ascii Char.isGraph and isHexDigit = ascii Char.isHexDigit
  val isLower = ascii Char.isLower and isPrint = ascii Char.isPrint and isSpace = ascii Char.isSpace
  val isPunct = ascii Char.isPunct and isUpper = ascii Char.isUpper
  fun toLower c = if isUpper c then c + 32 else c
  fun toUpper c = if isLower c then c - 32 else c

  fun unicode (c : char) =
    if c < 0x10000 then "\\u" ^ StringCvt.padLeft #"0" 4 (Int.fmt StringCvt.HEX c)
    else "\\U" ^ StringCvt.padLeft #"0" 8 (Int.fmt StringCvt.HEX c)
  fun toString c = if c < 256 then Char.toString (Char.chr c) else if c < 1000 then "\\" ^ Int.toString c else unicode c
  fun toCString c = if c < 256 then Char.toCString (Char.chr c) else unicode c
  fun scan getc source = Escape_.scanSml (maxOrd, ord) getc source
  fun fromString s = StringCvt.scanString scan s
  fun fromCString s = StringCvt.scanString (Escape_.scanC (maxOrd, ord)) s

  val compare = Int.compare
  val op < = Int.< and op <= = Int.<= and op > = Int.> and op >= = Int.>=
end

structure WideVector_ =
struct
  structure Shared = Immutable_ (
    type 'a t = string and 'a elem = int
    val length = WideChar_.count
    val sub = WideChar_.get
    val freeze = WideChar_.freeze)
  open Shared
  type vector = string and elem = int
  val maxLen = Range_.maxLen div 4
  val tabulate = fn (n : int, f : int -> elem) => if n > maxLen then raise Size else tabulate (n, f)
  val concat = Prim.string_concat
end

structure WideSlice_ =
struct
  type elem = int and vector = string
  datatype slice = Part of string * int * int
  fun vector (Part range) = WideChar_.part range
  fun concat (ts : slice list) = Prim.string_concat (map vector ts)
  structure Shared = Slice_ (
    type 'a t = slice and 'a storage = string and 'a elem = int
    val make = Part
    fun base (Part range) = range
    val capacity = WideChar_.count
    val get = WideChar_.get)
  open Shared
  fun mapi f (t : slice) = WideVector_.mapi f (vector t)
  fun map f (t : slice) = WideVector_.map f (vector t)
end

structure WideSubstring_ =
struct
  fun concatWith separator ts = Chars_.concatWith separator (map WideSlice_.vector ts)
  fun compare (a, b) = String.compare (WideSlice_.vector a, WideSlice_.vector b)
  fun isPrefix pattern t = String.isPrefix pattern (WideSlice_.vector t)
  fun isSuffix pattern t = String.isSuffix pattern (WideSlice_.vector t)

  open WideSlice_
  type substring = slice and char = int and string = string
  val size = length and extract = slice and slice = subslice and string = vector and getc = getItem
  fun substring (s, start, count) = extract (s, start, SOME count)
  fun first t = Option.map #1 (getc t)
  fun explode t = foldr op :: [] t
  fun translate f t = String.concat (List.map f (explode t))

  fun splitAt (t, i) = (slice (t, 0, SOME i), slice (t, i, NONE))
  fun triml k = if k < 0 then raise Subscript else fn t => #2 (splitAt (t, Int.min (k, size t)))
  fun trimr k = if k < 0 then raise Subscript else fn t => #1 (splitAt (t, Int.max (size t - k, 0)))
  fun splitl test t = splitAt (t, case findi (not o test o #2) t of SOME (i, _) => i | NONE => size t)
  fun splitr test t =
    let fun from i = if i > 0 andalso test (sub (t, i - 1)) then from (i - 1) else i in splitAt (t, from (size t)) end
  fun takel test = #1 o splitl test
  fun dropl test = #2 o splitl test
  fun dropr test = #1 o splitr test
  fun taker test = #2 o splitr test

  fun position pattern t =
    let
      val count = WideChar_.count pattern
      fun from i =
        if i > size t - count then size t else if string (slice (t, i, SOME count)) = pattern then i else from (i + 1)
    in splitAt (t, from 0) end
  fun isSubstring pattern t = pattern = "" orelse not (isEmpty (#2 (position pattern t)))
  fun span (Part (s, start, _), Part (other, i, count)) =
    if s = other andalso start <= i + count then Part (s, start, i + count - start) else raise Span
  fun fields isDelimiter t =
    let val (field, rest) = splitl (not o isDelimiter) t
    in field :: (if isEmpty rest then [] else fields isDelimiter (triml 1 rest)) end
  fun tokens isDelimiter t = List.filter (not o isEmpty) (fields isDelimiter t)
end

structure WideString_ =
struct
  structure S = WideSubstring_
  open String
  type char = int
  val maxSize = WideVector_.maxLen and size = WideChar_.count and sub = WideChar_.get and str = WideChar_.encode
  val substring = WideChar_.part and map = WideVector_.map and collate = WideVector_.collate
  fun extract range = S.string (S.extract range)
  fun implode (cs : char list) = concat (List.map str cs)
  fun explode s = S.explode (S.full s)
  fun translate f s = S.translate f (S.full s)
  fun tokens isDelimiter s = List.map S.string (S.tokens isDelimiter (S.full s))
  fun fields isDelimiter s = List.map S.string (S.fields isDelimiter (S.full s))
  fun isSubstring pattern s = S.isSubstring pattern (S.full s)

  fun toString s = translate WideChar_.toString s
  fun toCString s = translate WideChar_.toCString s
  fun scan getc source = Escape_.smlString (WideChar_.maxOrd, str) getc source
  fun fromString s = StringCvt.scanString scan s
  fun fromCString s = StringCvt.scanString (Escape_.cString (WideChar_.maxOrd, str)) s
end

signature WIDE_TEXT_ =
sig
  include TEXT
  sharing type Substring.substring = CharVectorSlice.slice
  structure CharArray2 : MONO_ARRAY2 where type elem = Char.char where type vector = String.string
end

structure WideText :> WIDE_TEXT_ =
struct
  structure Char = WideChar_ and String = WideString_ and Substring = WideSubstring_
  structure CharVector = WideVector_ and CharVectorSlice = WideSlice_
  structure CharArray =
  struct
    open Array
    type elem = int and array = int array and vector = string
    fun vector (a : array) = WideChar_.freeze (a, 0, length a)
    fun copyVec {src, dst, di} = Range_.store WideChar_.get ((src, 0, WideChar_.count src), dst, di)
  end
  structure CharArraySlice =
  struct
    open ArrayRange_
    type elem = int and array = int array and vector = string and slice = int slice
    type vector_slice = WideSlice_.slice
    val vector = WideChar_.freeze
    fun copyVec {src, dst, di} = Range_.store WideChar_.get (WideSlice_.base src, dst, di)
  end
  structure CharArray2 =
  struct
    structure Shared = MonoArray2_ (type elem = int)
    open Shared
    type vector = string
    fun text (v : int Vector.vector) = WideString_.implode (Vector.foldr op :: [] v)
    fun row at = text (Shared.row at)
    fun column at = text (Shared.column at)
  end
end

structure WideChar = WideText.Char
structure WideString = WideText.String
structure WideSubstring = WideText.Substring
structure WideCharVector = WideText.CharVector
structure WideCharVectorSlice = WideText.CharVectorSlice
structure WideCharArray = WideText.CharArray
structure WideCharArraySlice = WideText.CharArraySlice
structure WideCharArray2 = WideText.CharArray2
