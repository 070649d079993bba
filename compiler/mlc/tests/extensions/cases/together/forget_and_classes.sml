(* mlc: forget classes *)
fun say s = print (s ^ "\n")
class 'a Show = sig val show : 'a -> string end
instance int Show = struct val show = Int.toString end
instance {x : 'a} Show ['a Show] = struct fun show {x} = show x end
and {x : 'a, y : 'b} Show ['a Show, 'b Show] = struct fun show {x, y} = show x ^ "," ^ show y end
val point = {x = 1, y = 2}
fun nested n = {x = {x = n}, y = point}
val () = say (show point ^ " " ^ show (point : {x : int}) ^ " " ^ show (nested 3))
datatype maybe = Maybe of exists 'p. {a : ('p, int) optional} * ({a : ('p, int) optional} -> bool)
fun test (Maybe (r, f)) = f {a = 1}
val () = say (Bool.toString (test (Maybe ({a = 0}, fn r => r = {})) andalso test (Maybe ({a = 0}, fn r => #a r = 1))))
(*! val _ = show {x = 1, z = 2} *)
