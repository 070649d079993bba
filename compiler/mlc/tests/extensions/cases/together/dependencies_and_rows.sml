(* mlc: classes forget variants *)
class ('c, 'e) Collection ['c -> 'e] = sig val insert : 'c * 'e -> 'c val items : 'c -> 'e list end
instance ('a list, 'a) Collection = struct fun insert (xs, x) = x :: xs fun items xs = xs end
instance ({a : 'x, b : 'y}, 'x) Collection = struct fun insert (r, x) = {r with a = x} fun items r = [#a r] end
fun say n = print (Int.toString n ^ "\n")

fun twice c x y = insert (insert (c, x), y)
val () = app say (items (twice {a = 1, b = "x"} 2 3))
fun ages c = map (fn r => #age r) (items c)
val () = app say (ages [{name = "Ann", age = 30}])
fun tag c = insert (c, `A 1)
val () = app (fn `A n => say n | `B => say 0) (tag [`B])
fun nest c = insert (c, `Node c)
val () = say (length (nest (nest [])))
(*! val _ = items {a = 1, c = 2} *)
