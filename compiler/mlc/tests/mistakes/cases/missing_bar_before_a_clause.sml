datatype shape = Circle of real | Rect of real * real
fun area (Circle r) = 3.14 * r * r
    area (Rect (w, h)) = w * h
val total = area (Circle 1.0) + 2.0
