(* mlc: subtyping *)
fun show n = print (Int.toString n ^ "\n")
val override = Row.override
val union = Row.union
fun withDefaults options = Row.override ({width = 80, title = "untitled"}, options)
val wide = withDefaults {width = 120, border = true}
val () = show (#width wide + size (#title wide))
val some = withDefaults (if #border wide then {width = 1} else {title = ""})
val () = show (#width some + size (#title some))
val () = show (#a (union (union ({a = 1}, {}), union ({}, {b = 2}))))
val merged = foldl Row.override {} [{a = 1}, {b = 2}, {a = 3, c = 4}]
val () = show (#a (Row.override ({a = 0}, merged)))
fun three (a, b, c) = union (a, union (b, c))
val () = show (#z (three ({x = 1}, {y = 2}, {z = 3})))
(*! val _ = #a merged *)
(*! val _ = three ({x = 1}, {y = 2}, {x = 3}) *)
(*! val _ = union ({a = 1}, if true then {a = 1} else {}) *)
(*! val _ = #width (withDefaults {width = "wide"}) + 1 *)
(*! fun hidden (r : {a : int, ...}) = #b (Row.override ({b = 1}, r)) + 1 *)
(*! val _ = {_ = 1} *)

(* A condition is not shown where its conclusion holds anyway, or asks nothing until it is met. *)
fun area options = let val {width, height, ...} = Row.override ({width = 1, height = 2}, options) in width * height end
fun width options = #width (Row.override ({width = 80}, options))
fun orElse default `None = default | orElse _ (`Some x) = x
val () = show (area {width = 3} + width {} + orElse "unused" (`Some 1))
