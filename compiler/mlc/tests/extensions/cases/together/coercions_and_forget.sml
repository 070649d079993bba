(* mlc: forget coercions *)
subtype int <: real = Real.fromInt
fun length {x : real, y : real} = Math.sqrt (x * x + y * y)
val point = {x = 3, y = 4, name = "p"}
val () = print (#name point ^ Real.toString (length point + length {x = 0, y = 0.5}) ^ "\n")
