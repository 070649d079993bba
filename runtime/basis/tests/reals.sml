open StringCvt
val nan = Real.abs (0.0 / 0.0)
val inf = Real.posInf
val samples = [0.0, ~0.0, 1.0, ~2.5, 0.5, 999.9996, 0.00004, 1E~7, 123456789012.0, 1E12, 1E21, ~ inf, nan]
val () = table "toString" string Real.toString samples
val () = table "GEN 3" string (Real.fmt (GEN (SOME 3))) samples
val () = table "FIX 3" string (Real.fmt (FIX (SOME 3))) samples
val () = table "FIX 0" string (Real.fmt (FIX (SOME 0))) samples
val () = table "SCI 2" string (Real.fmt (SCI (SOME 2))) samples
val () = table "SCI 0" string (Real.fmt (SCI (SOME 0))) samples
val () = table "EXACT" float (fn x => x) (Real.maxFinite :: Real.minNormalPos :: Real.minPos :: samples)
val () = table "precision" unit (ignore o Real.fmt) [GEN (SOME 0), FIX (SOME ~1), SCI (SOME ~1)]
val () = scans "scan" float Real.scan
  [" -1.5e+2x", ".5", "1e", "1E~400", "1e400", "~Infinity", "infx", "nan", ".", "e1"]
val () = table "decimal" (option IEEEReal.toString) IEEEReal.fromString ["00120.0340", "-0.00", "0.007e3"]
val () = table "fromDecimal" (option float)
  (fn digits => Real.fromDecimal {class = IEEEReal.NORMAL, sign = true, digits = digits, exp = 2}) [[1, 2, 5], [10]]

val halves = [0.5, 1.5, 2.5, ~0.5, ~1.5, ~2.6, 1E19, inf, nan]
val () = table "round" int round halves
val () = table "floor" int floor halves
val () = table "ceil" int ceil halves
val () = table "trunc" int trunc halves
val () = table "realRound" float Real.realRound (4503599627370497.0 :: 0.49999999999999994 :: halves)
val () = table "toLargeInt" large (Real.toLargeInt IEEEReal.TO_NEGINF) halves
val () = table "split" (both float) ((fn {whole, frac} => (whole, frac)) o Real.split) [~2.25, ~3.0, inf]
val () = table "toManExp" (pair (float, int)) ((fn {man, exp} => (man, exp)) o Real.toManExp)
  [0.0, ~6.0, Real.minPos]
val () = table "fromManExp" float (fn exp => Real.fromManExp {man = 3.0, exp = exp})
  [2, 1022, 1023, ~1075, ~5000]
val () = table "nextAfter" float Real.nextAfter
  [(1.0, 2.0), (1.0, 0.0), (~1.0, 0.0), (0.0, ~1.0), (Real.maxFinite, inf)]
val () = table "compare" order Real.compare [(1.0, 2.0), (0.0, ~0.0), (nan, 1.0)]
val () = table "max" float Real.max [(1.0, 2.0), (nan, 1.0), (1.0, nan)]
val () = table "sign" int Real.sign [~0.0, ~2.0, nan]
val () = table "checkFloat" float Real.checkFloat [1.0, inf, nan]
val () = table "rem" float Real.rem [(~7.5, 2.0), (1.0, inf), (1.0, 0.0)]
val () = table "pow" float Math.pow
  [(2.0, 10.0), (nan, 0.0), (1.0, inf), (~1.0, inf), (1.0, nan), (~8.0, 0.5)]

fun rounded f = table "rounding" float
  (fn mode => (IEEEReal.setRoundingMode mode; f () before IEEEReal.setRoundingMode IEEEReal.TO_NEAREST))
  [IEEEReal.TO_NEAREST, IEEEReal.TO_NEGINF, IEEEReal.TO_POSINF, IEEEReal.TO_ZERO]
val (one, tenth, huge, tiny) = (ref 1.0, ref 0.1, ref Real.maxFinite, ref Real.minPos)
val () = app rounded
  [fn () => !one / ~10.0, fn () => !one + 1E~30, fn () => !one - 1E~30, fn () => !one - !one, fn () => !tenth * !tenth,
   fn () => Math.sqrt (!tenth), fn () => !huge * ~2.0, fn () => !huge + !huge, fn () => !tiny * 0.25,
   fn () => !tiny / ~3.0, fn () => !one / 0.0, fn () => !one / 4.0]
