fun pair x = (x, x)
fun four x = pair (pair x)
fun many x = four (four (four (four (four x))))
val n : int = many (many 1)
