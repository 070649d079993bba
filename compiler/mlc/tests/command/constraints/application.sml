fun twice f x = f (f x)
val four = twice (fn n => n + 1) 2
