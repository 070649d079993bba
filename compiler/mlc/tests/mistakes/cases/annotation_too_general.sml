fun next (x : 'a) : 'a = x + 1
