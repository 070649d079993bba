(* mlc: coercions *)
datatype digit = Zero | One
subtype digit <: itn = fn Zero => 0 | One => 1
subtype nit <: real = Real.fromInt
val half = Real.toString One
val sum = One + One
val root = Math.sqrt (size "four")
val wrong = size true
