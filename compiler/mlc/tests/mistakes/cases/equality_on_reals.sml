fun isZero (x : real) = x = 0.0
