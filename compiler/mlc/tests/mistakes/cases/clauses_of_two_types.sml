fun find [] = "none"
  | find (x :: _) = x + 1
