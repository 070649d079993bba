(* mlc: rows variants *)
fun trace s x = (print s; x)
val a = {z = trace "1" 1, y = trace "2" 2, ... = trace "3" {x = 3}}
val b = {(trace "4" a) with q = trace "5" 0, a = trace "6" 0}
val c = {z = trace "7" 1, a = trace "8" 1, _ = trace "9\n" 0}
val without = 1 and swap = 2
val d = {{without = without, swap = swap} swap without, swap}
fun free r = {r with a = 1}
fun strip r = {r without a, b}
fun flip r = {r swap a, b}
fun hidden r = ({a = 1, ... = r}; ())
fun rename {a = x, ... = r} = {b = x, ... = r}
fun pair (r, s) = ({a = 1, ... = r}, if true then r else s)
fun nested {p = {x, ... = inner}, ... = outer} = {x = x, p = inner, ... = outer}
val apply = Row.apply
val dispatch = Row.dispatch
fun total d = {_ = d}
fun handlers v = Row.dispatch {a = fn n => n + 1, _ = fn () => 0} v
fun some fs = Row.apply fs {a = 1, _ = "s"}
fun other xs = Row.apply {a = not, _ = size} xs
val holed = {{_ = 1} without a}
val moved = {{a = "s", _ = 1} swap a, b}
val () = print (#b moved ^ Int.toString (#a moved + #x (nested {p = {x = 1}}) + #z holed) ^ "\n")
val {a = id, ... = others} = {a = fn x => x, b = [], c = NONE}
val uses = (id 1, id "s", 1 :: #b others, "s" :: #b others)
val grown = {others with d = fn x => x}
fun arms {k = 0, ... = r} = #a r | arms {a = 1, ... = r} = #k r | arms r = #a r + #k r
val () = print (Int.toString (arms {k = 0, a = 5} + arms {k = 10, a = 1} + arms {k = 100, a = 100, z = ()}) ^ "\n")
(*! val _ = #a holed *)
(*! val _ = {a swap x, x} *)
(*! val _ = {a with x = 1, x = 2} *)
(*! val _ = {a without x, x} *)
(*! val _ = {x = 1, ... = a} *)
(*! val _ = {x = 1, ... = 3} *)
(*! val _ = {x = 1, ... = {_ = 0}} *)
(*! val _ = #age {name = "x", agee = 1} *)
(*! val _ = (fn r => #age r) {name = "x", agee = 1} *)
(*! val _ = hidden {a = 1} *)
(*! val _ = Row.apply {a = not} {a = true} *)
(*! val _ = Row.dispatch {a = not} (`a true) *)
(*! val {a = x} = {a = 1, _ = 0} *)
(*! fun loop r = if true then r else {a = 1, ... = r} *)
(*! fun tuple x = tuple (x, x) *)
(*! fun tuple r = if true then #1 r else (r : 'a * 'b) *)

(* The fields of a rest are those of the whole, for coverage too. *)
fun covered {a = true, ... = {b = true}} = 1 | covered {a = false, ...} = 2 | covered {b = false, ...} = 3
fun uncovered {a, ... = {b = 0}} = a

(* A row that is made of itself is an error, however it is used before the occurs check. *)
(*! fun f r = (Row.apply r r; #a r) *)
(*! fun f r = (Row.apply r r; [r, {_ = fn x => x}]) *)
(*! fun f r s = (Row.apply r s; Row.apply s r; [r, {a = fn x => x, _ = fn x => x}]) *)
