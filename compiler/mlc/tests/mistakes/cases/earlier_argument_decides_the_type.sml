fun total xs =
  foldl (fn (x, sum) =>
           sum + real x)
        0
        xs
