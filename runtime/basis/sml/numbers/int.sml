structure Int = Integer_ (type int = int val precision = SOME 63 val maxInt = SOME 4611686018427387903)
structure Position = Int
