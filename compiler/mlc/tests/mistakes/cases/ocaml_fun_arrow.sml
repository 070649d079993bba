val next = fun x -> x + 1
