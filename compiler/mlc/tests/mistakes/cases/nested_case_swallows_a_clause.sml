fun count [] = 0
  | count (x :: xs) = case x of NONE => count xs | SOME _ => 1 + count xs
  | count _ = 0
