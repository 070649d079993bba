datatype item = Number of int
fun push (stack : item list) = Number :: stack
