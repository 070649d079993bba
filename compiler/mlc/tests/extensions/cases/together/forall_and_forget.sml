(* mlc: forall forget *)
fun both (f : forall 'a. 'a -> 'a) = f "both" ^ Int.toString (f 1)
fun use (r : {id : forall 'a. 'a -> 'a}) = both (fn x => #id r x)
val plain : {id : forall 'a. 'a -> 'a} = {id = fn x => x}
val () = print (use {plain with forgotten = 1} ^ use {id = fn x => x, forgotten = 2} ^ "\n")
val () = print (#call {plain with call = both} (fn x => x) ^ "\n")
