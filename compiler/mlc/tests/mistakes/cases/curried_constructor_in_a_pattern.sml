datatype pair = Pair of int * int
fun add (Pair a b) = a + b
