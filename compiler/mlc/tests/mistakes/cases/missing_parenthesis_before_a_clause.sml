fun fold f [] = (fn b => b
  | fold f (a :: rest) = (fn b => fold f rest (f (a, b)))
