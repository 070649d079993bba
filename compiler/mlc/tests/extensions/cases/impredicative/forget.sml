(* mlc: impredicative forget *)
type id = forall 'a. 'a -> 'a
val ids : id list = [fn x => x]
fun id x = x
fun record () = {all = ids, count = 1}
fun count {count} = count + 0
val records = [{all = [], count = 2}, id {all = ids, count = 3}]
val () = print (Int.toString (count (record ()) + hd (#all (hd (tl records))) 1) ^ "\n")
