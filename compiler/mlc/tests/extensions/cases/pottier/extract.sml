(* mlc: subtyping *)
(* Example 4. The two conditions that the paper calls superfluous are dropped. *)
fun extract d r = #l (Row.override ({l = d}, r))
val present = extract 0 {l = 1}
val absent = extract 0 {m = 1}
val other = extract 0 {l = "one"}
val unknown = fn b => extract 0 (if b then {l = "one"} else {})
val () = print (Int.toString (present + absent) ^ other ^ "\n")
(*! val _ = unknown true + 1 *)
