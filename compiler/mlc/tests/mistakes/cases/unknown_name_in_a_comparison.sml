fun same (a, b) =
  a > 0 andalso
  c = b
val equal =
    Int.abs
    limit = 3
