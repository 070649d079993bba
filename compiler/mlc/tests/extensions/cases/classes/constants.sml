(* mlc: classes *)
(* A constant method is a value, so what holds it may be polymorphic. *)
class 'a Default = sig val default : 'a end
class 'a Named = sig val name : 'a -> string end
class 'a Both ['a Default, 'a Named] = sig val other : 'a end
class 'a Tagged = sig val tagged : 'a * 'b list end
instance int Default = struct val default = 7 end
instance int Named = struct val name = Int.toString end
instance int Both = struct val other = 8 end
instance 'a list Tagged ['a Default] = struct val tagged = ([default], []) end
fun first (p : forall 'b. 'a * 'b list) = #1 p
fun given x = if false then x else first (default, [])
fun through x = hd [first (default, []), x, other]
val () = print (concat (map name [hd (#1 tagged), given 1, through 1]) ^ "\n")
