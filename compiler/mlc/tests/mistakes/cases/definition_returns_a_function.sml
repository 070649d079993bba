fun repeat n x tail = if n = 0 then tail else repeat (n - 1) x (x :: tail);
fun copies n x =
  repeat n x;
val blank = concat (copies 3 " ")
