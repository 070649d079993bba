val n = Lsit.length [1]
val m = Lsit.nth ([1], 0) + n
