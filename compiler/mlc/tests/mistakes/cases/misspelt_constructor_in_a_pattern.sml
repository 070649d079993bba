datatype shape = Circle of int | Square of int
fun area (Cirlce r) = 3 * r * r
  | area (Square s) = s * s
