fun sum [] = 0
  | sum (x @ rest) = x + sum rest
