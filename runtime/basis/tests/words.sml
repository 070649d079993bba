functor Test (val name : string structure W : WORD) =
struct
  val ones = W.notb (W.fromInt 0)
  val top = W.<< (W.fromInt 1, Word.fromInt (W.wordSize - 1))
  val samples = [W.fromInt 5, W.- (top, W.fromInt 1), top, ones]
  val () = table name W.toString (fn w => w) samples
  val () = table "toInt" int W.toInt samples
  val () = table "toIntX" int W.toIntX samples
  val () = table "toLargeInt" large W.toLargeInt samples
  val () = table "toLargeIntX" large W.toLargeIntX samples
  val () = table "toLargeX" LargeWord.toString W.toLargeX samples
  val () = table "~>>" W.toString (fn n => W.~>> (top, n)) [0w0, 0w1, 0w200]
  val () = table ">>" W.toString (fn n => W.>> (top, n)) [0w0, 0w1, 0w200]
  val () = table "<<" W.toString (fn n => W.<< (ones, n)) [0w1, 0w200]
  val () = table "arithmetic" W.toString (fn f => f (ones, W.fromInt 7)) [W.+, W.-, W.*, W.div, W.mod, W.min]
  val () = table "compare" order (fn w => W.compare (w, top)) samples
  val () = line "fromLargeInt" W.toString (fn () => W.fromLargeInt (~ (IntInf.pow (2, 80)) - 2))
  val () = scans "limit" W.toString (W.scan StringCvt.DEC)
    [large (W.toLargeInt ones), large (W.toLargeInt ones + 1)]
end
structure W8 = Test (val name = "Word8" structure W = Word8)
structure W32 = Test (val name = "Word32" structure W = Word32)
structure W63 = Test (val name = "Word" structure W = Word)
structure W64 = Test (val name = "Word64" structure W = Word64)

val () = scans "hex" Word.toString (Word.scan StringCvt.HEX) ["0wx1F", " 0X1f.", "0wxg", "0w1", "+1"]
val () = scans "decimal" Word.toString (Word.scan StringCvt.DEC) ["0w12", "0w", "0wx1"]
val () = line "overloading" Word8.toString (fn () => 0w200 + 0w100 * 0w2)

val bytes = list Word8.toString o Word8Vector.foldr op :: []
val eight = Word8Vector.fromList [0w1, 0w2, 0w3, 0w4, 0wxF5, 0w6, 0w7, 0wx88]
val () = table "subVec" LargeWord.toString (fn i => PackWord32Big.subVec (eight, i)) [~1, 0, 1, 2]
val () = table "subVecX" LargeWord.toString (fn i => PackWord32Little.subVecX (eight, i)) [0, 1]
val () = line "update" bytes (fn () =>
  let val a = Word8Array.array (9, 0w0)
  in PackWord32Little.update (a, 1, 0wx1122334455); Word8Array.vector a end)
val () = table "toBytes" bytes (fn f => f ~1.5) [PackRealBig.toBytes, PackRealLittle.toBytes]
val () = table "fromBytes" float PackRealBig.fromBytes [PackRealBig.toBytes 0.1, Word8Vector.fromList [0w1]]
