fun install (name : string, action : int -> int) = ()
fun next n = n + 1
val () = install (next, "next")
