fun between (a, x, b) = a <= x and x <= b
