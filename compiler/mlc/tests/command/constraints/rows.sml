(* mlc: rows variants *)
fun name r = #name r
fun tag r = {r with id = "x"}
fun get (`Some x) = x
  | get `None = "none"
