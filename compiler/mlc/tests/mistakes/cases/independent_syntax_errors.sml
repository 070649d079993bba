val a = (1 +)
fun f x = case x of 1 -> 2
val c = 3
