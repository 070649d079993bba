(* mlc: coercions *)
subtype int <: real = Real.fromInt
fun apply f x = f x
val root = Math.sqrt 2
