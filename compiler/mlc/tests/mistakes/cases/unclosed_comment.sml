val a = 1 (* the first
val b = 2 (* the second *)
