datatype t = A
val old = A
datatype t = A
fun check A = true
val ok = check old
