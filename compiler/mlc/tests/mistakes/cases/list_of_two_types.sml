val xs = [1, "two", 3]
