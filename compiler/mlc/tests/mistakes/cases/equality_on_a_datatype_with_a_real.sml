datatype shape = Dot | Circle of int * real
fun isDot shape = shape = Dot
