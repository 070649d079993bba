fun size x = x + "one"
val a = size "two"
val b : bool = a orelse size 3
