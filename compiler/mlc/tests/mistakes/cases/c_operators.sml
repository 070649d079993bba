fun between (a, x, b) = a <= x && x <= b
fun differ (a, b) = a != b
fun same (a, b) = a == b
