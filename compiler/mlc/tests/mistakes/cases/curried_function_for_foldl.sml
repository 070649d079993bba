val sum = foldl (fn x => fn total => x + total) 0 [1, 2]
