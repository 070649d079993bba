val n = length [1, 2, "3", 4]
