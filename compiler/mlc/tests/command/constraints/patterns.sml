fun size [] = 0
  | size (_ :: rest) = 1 + size rest
val (a, b) = (size [], fn x => x)
