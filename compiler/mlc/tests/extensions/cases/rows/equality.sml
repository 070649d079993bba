(* mlc: rows variants *)
fun say b = print (Bool.toString b ^ "\n")
fun same (r, s) = #a r + 1 = #a s andalso r <> s
fun sameRest (r, s) = {r without a} = {s without a}
fun isA v = v = `A 1
val () = say (same ({a = 1, b = "x"}, {a = 2, b = "x"}))
val () = say (sameRest ({a = 1.0, b = 2}, {b = 2}))
val () = say (isA (`A 1) andalso not (isA `B) andalso not (isA (`A 2)))
fun upto 0 = `Nil | upto n = `Cons (n, upto (n - 1))
val () = say (upto 3 = upto 3 andalso upto 3 <> upto 2)
val () = say ({a = 1, ... = {b = 2}} = {b = 2, ... = {a = 1}})
val () = say ({(1, 2) with 3 = 3} = (1, 2, 3) andalso {(1, 2, 3) without 3} = (1, 2))
datatype shape = Shape of [`Dot | `Group of shape list]
val () = say (Shape `Dot <> Shape (`Group []))
datatype action = Action of [`Run of unit -> unit]
(*! val _ = fn a : action => a = a *)
(*! val _ = same ({a = 1, f = not}, {a = 2, f = not}) *)
(*! val _ = isA (`B 1.0) *)
(*! val _ = {a = 1, _ = 0} = {a = 1, _ = 0} *)
(*! val _ = same ({a = 1, _ = 0}, {a = 1, _ = 0}) *)
(*! fun rigid (r : {a : int, ... : 'r}) = r = r *)
(*! fun anonymous (r : {a : int, ... : 'r}, s : 'r) = s *)
fun written (r : {a : int, ... : ''r}) = r = r
