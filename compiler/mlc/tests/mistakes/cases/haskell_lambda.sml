val next = \x -> x + 1
