fun wide text = valOf (WideString.fromString text)
val show = string o WideString.toString
val showPart = show o WideSubstring.string
val text = wide "a\\u03B1,\\U0001F600,,\\300"
val () = line "size" int (fn () => WideString.size text)
val () = line "codes" (list int) (fn () => map WideChar.ord (WideString.explode text))
val () = line "escapes" string (fn () => WideString.toString text)
val () = table "chr" (string o WideChar.toString) WideChar.chr [65, 999, 1000, WideChar.maxOrd, WideChar.maxOrd + 1]
val () = table "sub" (int o WideChar.ord) (fn i => WideString.sub (text, i)) [1, 7, ~1]
val () = line "fields" (list show) (fn () => WideString.fields (WideChar.contains (wide ",")) text)
val () = line "tokens" (list show) (fn () => WideString.tokens WideChar.isPunct text)
val () = table "compare" order (fn (a, b) => WideString.compare (wide a, wide b)) [("\\u0100", "\\255"), ("a", "ab")]
(* The bytes of the pattern occur in the text, but across two characters. *)
val () = line "isSubstring" bool (fn () => WideString.isSubstring (wide "\\u6100") (wide "a\\000"))
val () = line "position" (both showPart) (fn () => WideSubstring.position (wide ",,") (WideSubstring.full text))
val () = line "splitr" (both showPart) (fn () =>
  WideSubstring.splitr (not o WideChar.isPunct) (WideSubstring.full text))
val () = line "upper" show (fn () => WideString.map WideChar.toUpper text)
val () = line "array" show (fn () =>
  let val a = WideCharArray.array (3, WideChar.chr 46)
  in WideCharArray.copyVec {src = wide "\\u03B1", dst = a, di = 1}; WideCharArray.vector a end)

fun bytesOf path = let val s = TextIO.openIn path in TextIO.inputAll s before TextIO.closeIn s end
fun writeBytes (path, bytes) = let val s = TextIO.openOut path in TextIO.output (s, bytes); TextIO.closeOut s end
val () = line "written" string (fn () =>
  let val s = WideTextIO.openOut "wide"
  in WideTextIO.output (s, wide "a\\u03B1\\n\\u20AC"); WideTextIO.output1 (s, WideChar.chr 0x1F600);
     WideTextIO.closeOut s; bytesOf "wide" end)
val () = line "lines" (list (option show)) (fn () =>
  let val s = WideTextIO.openIn "wide" in List.tabulate (3, fn _ => WideTextIO.inputLine s) end)
val () = line "position in bytes" int (fn () =>
  let val s = WideTextIO.openIn "wide"
  in WideTextIO.inputN (s, 2); WideTextIO.StreamIO.filePosIn (WideTextIO.getInstream s) end)
(* Each read of one character has to finish a sequence. *)
val () = line "malformed" (list show) (fn () =>
  let
    val () = writeBytes ("bad", "\226\130a\128\192\128\206\177\240\159")
    val (WideTextPrimIO.RD {readVec, ...}, _) =
      WideTextIO.StreamIO.getReader (WideTextIO.getInstream (WideTextIO.openIn "bad"))
  in List.tabulate (7, fn _ => valOf readVec 1) end)
val () = line "missing" unit (fn () => ignore (WideTextIO.openIn "missing"))
val () = WideTextIO.print (wide "printed: \\u03B1\\n")
