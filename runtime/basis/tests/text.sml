val samples = [#"a", #"Z", #"7", #" ", #"\n", #"\000", #"\127", #"\200", #"\\", #"\"", #"?"]
val () = table "toString" (fn s => s) Char.toString samples
val () = table "toCString" (fn s => s) Char.toCString samples
val () = table "classes" int (fn is => length (List.filter is (List.tabulate (256, chr))))
  (let open Char in [isAlpha, isAlphaNum, isAscii, isCntrl, isGraph, isHexDigit, isPrint, isPunct, isSpace] end)
val () = table "chr" char chr [~1, 255, 256]
val () = table "succ" char Char.succ [#"a", Char.maxChar]
val () = scans "Char.scan" char Char.scan
  ["ab", "\\065", "\\256", "\\6", "\\u0041", "\\u0100", "\\^A", "\\^a", "\\q", "\n"]
val () = table "fromString" (option string) String.fromString
  ["", "a\\tb", "a\\ \n\\b", "a\\q", "\\q", "\\ \\", "\\\\"]
val () = table "fromCString" (option string) String.fromCString
  ["", "\\0a", "\\1011", "\\x41g", "\\x100", "\\?\\'"]
val all = CharVector.tabulate (256, chr)
val () = line "round trips" bool (fn () =>
  String.fromString (String.toString all) = SOME all andalso String.fromCString (String.toCString all) = SOME all)

fun comma c = c = #","
val most = valOf Int.maxInt
val ranges =
  [(1, NONE), (3, NONE), (4, NONE), (1, SOME 2), (1, SOME 3), (~1, SOME 1), (1, SOME ~1), (most, SOME most)]
val () = table "extract" string (fn (i, n) => String.extract ("abc", i, n)) ranges
val () = table "tokens" (list string) (String.tokens comma) ["", ",", ",a,,bc"]
val () = table "fields" (list string) (String.fields comma) ["", ",", ",a,,bc"]
val () = table "isSubstring" bool (fn s => String.isSubstring s "aab") ["", "ab", "ba", "aabb"]
val () = table "isSuffix" bool (fn s => String.isSuffix s "aab") ["", "ab", "aa", "aaab"]
val () = table "compare" order (fn s => String.compare (s, "ab")) ["", "ab", "abc", "\200"]
val () = table "pad" string (fn n => StringCvt.padLeft #"." n "ab" ^ StringCvt.padRight #"." n "ab")
  [~1, 2, 3]
val () = visits "translate" (fn f => String.translate (int o f o ord) "abc")

val part = Substring.substring ("xx a,b c yy", 2, 7)
fun sub t = let val (_, start, _) = Substring.base t in int start ^ string (Substring.string t) end
val () = table "slice" sub (fn (i, n) => Substring.slice (part, i, n)) ranges
val () = table "triml" sub (fn n => Substring.triml n part) [~1, 2, 99]
val () = table "trimr" sub (fn n => Substring.trimr n part) [~1, 2, 99]
val () = table "split" (both sub) (fn f => f (not o comma) part) [Substring.splitl, Substring.splitr]
val () = table "position" (both sub) (fn s => Substring.position s part) ["", "b c", "y"]
val () = table "fields" (list sub) (Substring.fields Char.isSpace) [part]
val () = table "span" sub Substring.span
  [(Substring.triml 2 part, part), (Substring.triml 5 part, Substring.trimr 5 part), (part, Substring.full "other")]
val () = table "sub" char (fn i => Substring.sub (part, i)) [~1, 1, 7]
val () = line "bytes" string (fn () =>
  let val a = Word8Array.array (5, Byte.charToByte #".")
  in Byte.packString (a, 1, Substring.full "\200b"); Byte.unpackString (Word8ArraySlice.slice (a, 1, NONE)) end)
