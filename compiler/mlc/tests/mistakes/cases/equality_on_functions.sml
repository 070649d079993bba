fun double n = 2 * n
val same = double = double
