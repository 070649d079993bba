type point = int * int
type path = point list
fun start (p : path) = hd p
val p = start [(1, "2")]
