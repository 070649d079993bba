datatype shape = Circle of int | Square of int | Dot
fun area (Circle r) = 3 * r * r
  | area Dot = 0
