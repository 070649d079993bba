structure Stack = struct fun push (x, s) = x :: s end
val one = push (1, [])
