(* mlc: forall *)
val id = forall 'a. fn x : 'a => x
fun both (f : forall 'a. 'a -> 'a) = (f true, f "one")
val pair = both (fn x => x)
val rec loop : forall 'a. 'a -> unit = fn x => loop [x]
