(* mlc: subtyping *)
(* Section 4.2. Either field can be used, each with an argument of its own type, but not both at once. *)
fun choose (a, b) = if true then a else b
val merge = fn x => choose ({a = x, b = x}, {a = 1, b = ()})
val number = #a (merge 2) + 1
val () = #b (merge ())
(*! val () = #b (merge 2) *)
(*! val _ = #a (merge ()) + 1 *)
val X = {a = 1} and Y = {a = 2, b = ()}
val joined = choose (X, Y)
val () = print (Int.toString (number + #a joined) ^ "\n")
(*! val () = #b joined *)
