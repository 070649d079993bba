val n = (1 + (2 * 3)
val m = 2
