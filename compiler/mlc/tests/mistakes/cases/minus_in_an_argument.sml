val n = abs -1
