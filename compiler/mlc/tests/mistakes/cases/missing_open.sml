structure Stack = struct fun push (x, stack) = x :: stack end
val one = push (1, [])
val two = push (2, one)
