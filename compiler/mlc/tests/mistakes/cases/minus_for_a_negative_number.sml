val n = -1
