fun each (l, f) = List.map (f, l)
