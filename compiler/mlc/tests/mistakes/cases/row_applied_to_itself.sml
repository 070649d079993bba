(* mlc: rows rectypes *)
fun square functions = Row.apply functions functions
