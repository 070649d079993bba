(* mlc: subtyping *)
fun name r = #name r
val text = name {name = "Ann", age = true}
