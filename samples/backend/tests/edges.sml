fun try show f = print ((show (f ()) handle e => exnName e) ^ "\n")
val () = app (try Int.toString)
  [fn () => ~7 div 2, fn () => ~7 mod 2, fn () => Int.rem (~7, 2), fn () => 1 div 0,
   fn () => valOf Int.maxInt + 1, fn () => valOf Int.minInt div ~1, fn () => floor ~2.5, fn () => floor 1e30,
   fn () => Array.sub (Array.array (2, 0), 2), fn () => Word.toIntX (0w0 - 0w1)]
val () = try Word8.toString (fn () => Word8.<< (0w129, 0w1) * 0w200)
val () = try Word64.toString (fn () => Word64.>> (0w0 - 0w1, 0w4) div 0w3)
val () = try IntInf.toString (fn () => IntInf.pow (~3, 31))
val () = app (fn x => try Real.toString (fn () => x)) [0.0, ~0.001, 1.0 / 3.0, 1e100, valOf (Real.fromString "2.5e3")]
val () = try (Real.fmt (StringCvt.FIX (SOME 2))) (fn () => 0.056)
datatype 'a nest = One of 'a | Two of ('a * 'a) nest
val () = try Bool.toString (fn () => Two (One ("a", "b")) = Two (One ("a", "b")) andalso ref 1 <> ref 1)
val () = try Bool.toString (fn () => vector [[1], [2]] = vector [[1], [3]] orelse "ab" < "a\000")
fun fresh () = let exception E in (E, fn E => "mine" | _ => "??other") end
val () = try (fn s => s) (fn () => #2 (fresh ()) (#1 (fresh ())))
val () = app (fn s => OS.Process.atExit (fn () => (print s; raise Div))) ["last\n", "first\n"]
val () = raise Fail "the end"
