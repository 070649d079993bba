fun inside (x, y) =
  x > 0
  andalso (abs (x - y) < 3
           orelse y = 0
  andalso y < 10
  andalso x < 10
val origin = inside (0, 0)
