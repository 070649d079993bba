(* mlc: forall rows *)
fun say s = print (s ^ "\n")
type id = forall 'a. 'a -> 'a
fun use (r : {id : id, ... : 'r}) = #id r "id" ^ Int.toString (#id r 1)
fun extend (r : {id : id, ...}) = {n = 1, ... = r}
fun update (r : {id : id, n : 'f field, ... : 'r}) = {r with n = "one"}
fun restrict (r : {id : id, n : int, ... : 'r}) = {r without n}
fun drop (r : {id : id, ... : 'r}) = {r without id}
fun replace (r : {id : id, ... : 'r}) = {r with id = #id r 5}
fun rename (r : {id : id, same : absent, ... : 'r}) = {r swap id, same}
fun split ({n, ... = rest} : {id : id, n : int, ... : 'r}) = (n + 1, use rest)
fun take {id : id, ... = rest} = (id 1, id rest)
fun peek {id : id, ...} = (id 1, id "two")
fun add (r : {... : 'r}) : {id : id, ... : 'r} = {id = fn x => x, ... = r}
val plain : {id : id, b : bool} = {id = fn x => x, b = true}
val () = say (use (extend plain) ^ #n (update plain) ^ use (restrict (extend plain)))
val () = say (Bool.toString (drop plain = {b = true}) ^ Int.toString (#id (replace plain) + #n (extend plain)))
val () = say (#same (rename plain) "same" ^ #2 (split (extend plain)) ^ #2 (peek plain) ^ use (add {z = ()}))
val () = say (Bool.toString (#b (#2 (take plain))) ^ use {plain with b = 1, c = 2})
val () = say (use {{id = fn x => x} with n = 1} ^ use {{other = fn x => x} swap id, other} ^ use {id = fn x => x, _ = 0})
fun inner () =
  let val wider = {plain with pair = (1, 2)}
      fun widest x = {wider with last = x}
  in Int.toString (#1 (#pair wider) + #last (widest 2)) ^ use {(widest ()) without b} end
val () = say (inner ())
val () = case extend plain of {...} => say "any"
(*! val _ = {id = 1, ... = plain} *)
(*! val _ = use {plain without id} *)
(*! val _ = use {plain with id = fn x => x + 1} *)
(*! val _ = (fn r => {r with n = 1}) plain *)
(*! val _ = #missing (extend plain) *)
