val f = fn x => (fn x => x, x)
