fun main () = helper 1
fun helper n = n + 1
