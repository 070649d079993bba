(* mlc: rows coercions *)
(* Jategaonkar, chapter 1. Her `{a = x; v}` is `{a = x, ... = v}`, and `{v}` is `{... = v}`. *)
subtype int <: real = Real.fromInt

fun f {a = x, ... = v} = {a = x + 1, ... = v}
val exact : {a : int} -> {a : int} = f
val extended : {a : int, ... : 'x} -> {a : int, ... : 'x} = f
val wider : {a : int, b : bool, c : string} -> {a : int, b : bool, c : string} = f
val true = f {a = 1, b = true, c = "extra"} = {a = 2, b = true, c = "extra"}
(*! val _ = f {b = true} *)

(* The two readings of Wand's `with`. *)
val modify = fn {a = y, ... = u} => {a = 3, ... = u}
val add = fn u => {a = 3, ... = u}
(*! val _ = modify {b = 1} *)
(*! val _ = add {a = 1} *)

(* Two functions that his language lacks. *)
val forget = fn {a = y, ... = u} => u
val exactly = fn {a = y} => y
(*! val _ = #a (forget {a = 1, b = 2}) *)
(*! val _ = exactly {a = 1, b = 2} *)

(* A subtype in a field, whether the function names that field or not. *)
val {a = x, b = y} : {a : real, b : real} = f {a = 1, b = 2}
val () = print (Real.toString (x / y) ^ "\n")
