datatype shape = Circle of int | Square of int
val s = Cirlce 2
