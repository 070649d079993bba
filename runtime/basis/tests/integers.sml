val (least, most) = (valOf Int.minInt, valOf Int.maxInt)
val radices = [StringCvt.BIN, StringCvt.OCT, StringCvt.DEC, StringCvt.HEX]
val signs = [(7, 2), (~7, 2), (7, ~2), (~7, ~2), (7, 0), (least, ~1)]
val () = table "toString" string int [0, 10, ~10, least, most]
val () = table "fmt" string (fn radix => Int.fmt radix ~255) radices
val () = table "div" int Int.div signs
val () = table "mod" int Int.mod signs
val () = table "quot" int Int.quot signs
val () = table "rem" int Int.rem signs
val () = table "abs" int Int.abs [~3, least]
val () = scans "scan" int (Int.scan StringCvt.DEC)
  [" +12x", "-0", "~ 1", "0x1", "", int least, "4611686018427387904"]
val () = scans "hex" int (Int.scan StringCvt.HEX) ["0x1fg", "-0XA", "0xg", "0w1", "g"]
val () = scans "binary" int (Int.scan StringCvt.BIN) ["1012", "2"]

val () = table "Int32.fromInt" Int32.toString Int32.fromInt [~2147483648, 2147483647, 2147483648]
val () = table "Int32.+" Int32.toString (fn n : Int32.int => n + 1) [2147483646, 2147483647]
val () = table "Int32.fromString" (option Int32.toString) Int32.fromString ["~2147483648", "~2147483649"]

val big = IntInf.pow (10, 25)
val () = table "pow" large IntInf.pow [(2, 70), (0, 0), (0, ~1), (1, ~5), (~1, ~5), (~1, ~4), (2, ~1)]
val () = table "log2" int IntInf.log2 [1, 1023, 1024, big, 0, ~1]
val () = table "divMod" (both large) IntInf.divMod [(~ big, 7), (big, 0)]
val () = table "quotRem" (both large) IntInf.quotRem [(~ big, 7)]
val () = table "IntInf.fmt" string (fn radix => IntInf.fmt radix (~ big)) (tl radices)
val () = table "bits" large (fn f => f (~ big, 0xFFFFFFFFFF)) [IntInf.andb, IntInf.orb, IntInf.xorb]
val () = table "shifts" large (fn f => f (~ big - 1, 0w70)) [IntInf.<<, IntInf.~>>]
val () = table "toInt" int IntInf.toInt [Int.toLarge most, Int.toLarge most + 1]
val () = scans "IntInf.scan" large (IntInf.scan StringCvt.HEX) ["-0x123456789abcdef0123z"]
