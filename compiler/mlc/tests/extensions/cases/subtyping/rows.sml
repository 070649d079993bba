(* mlc: subtyping *)
fun show n = print (Int.toString n ^ "\n")
(* The same selection meets records in which the field has different places. *)
fun z r = #z r
val () = app (show o z) [{z = 1}, {a = (), z = 2}, {a = (), b = (), z = 3, zz = ()}]
val () = app (show o #2) [(0, 4), (0, 5, 0)]
(*! fun exact (r : {z : int}) = r val _ = exact {a = (), z = 2} *)
fun open' (r : {z : int, ...}) = #z r
val () = show (open' {a = (), z = 6})
(*! fun forgotten (r : {z : int, ...}) = #a r *)

fun rename r = {{r with b = #a r} without a}
fun add r = {new = 1, ... = r}
fun exchange r = {r swap a, b}
fun split {a, ... = rest} = (a, rest)
val renamed = rename {a = 7, c = "c"}
val (seven, others) = split (exchange renamed)
val () = show (seven + #new (add others))
(*! val _ = #a renamed *)
(*! val _ = add (add {}) *)

val defaults = {one = 1, _ = 0} handle Match => {_ = 0}
val () = show (#one defaults + #other defaults)
val () = show (#a (Row.apply {a = fn n => n + 1, _ = fn x => x} {a = 8, _ = "s"}))
val () = show (#other (Row.apply {_ = fn n => n + 1} {one = 1, _ = 0}))
val () = show (Row.dispatch {A = fn n => n, _ = fn _ => 0} (`A 10))
fun forever () = let fun again r = again (Row.apply r r) in again {_ = fn x => x} end
(*! val _ = Row.union ({}, {}) *)
