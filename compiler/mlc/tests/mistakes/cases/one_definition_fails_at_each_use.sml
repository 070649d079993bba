fun push (item, stack) =
  item @ stack;
fun one (x : int) = push (x, [])
fun two (y : int) = push (y, [2])
