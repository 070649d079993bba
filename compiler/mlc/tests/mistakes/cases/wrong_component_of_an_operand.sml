type point = int * int
infix plus
fun (a : point) plus (b : point) = 0
val z = (1, 2) plus ("3", 4)
