fun pair x = (x, x)
fun big x = pair (pair (pair (pair (pair (pair x)))))
val a = (big 1, [true])
val b = (big 1, ["true"])
val same = a = b
