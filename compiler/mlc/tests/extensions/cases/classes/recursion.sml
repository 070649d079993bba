(* mlc: classes *)
fun say n = print (Int.toString n ^ "\n")
class 'a Size = sig val size : 'a -> int val least : 'a end
instance int Size = struct fun size _ = 1 val least = 0 end
instance 'a list Size ['a Size] = struct val size = foldl (fn (x, n) => size x + n) 0 val least = [] end
instance ('a * 'b) Size ['a Size, 'b Size] = struct
  fun size (a, b) = size a + size b
  val least = (least, least)
end

(* Constraints are inferred on explicit type variables too, unless a quantifier binds them. *)
fun pair (x : 'a, y : 'a) = size x + size y
fun 'a outer (x : 'a) = let fun inner (y : 'b) = size x + size [y] in inner 1 + inner [1, 2] end
val measure = fn (xs : 'a list) => size xs
val () = say (pair ([1], [2, 3]) + outer 1 + measure [1])
(*! val closed : forall 'a. 'a -> int = fn x => size x *)
(*! fun same (x : 'a) = size x = 1 andalso x = x *)

(* A method or a helper may need the dictionary that it is for, without being written as a function. *)
datatype rose = Rose of int * rose list
instance rose Size = struct
  val size = size o (fn Rose parts => parts)
  val least = Rose least
end
datatype 'a nest = Flat of 'a | Nest of ('a * 'a) nest
fun either (f, g) (Flat x) = f x | either (f, g) (Nest inner) = g inner
instance 'a nest Size ['a Size] = struct val size = either (size, size) val least = Flat least end
fun total xs = size xs
datatype bush = Bush of bush list
instance bush Size = struct
  val below = total o (fn Bush bushes => bushes)
  fun size bush = below bush + 1
  val least = Bush least
end
val () = say (size (Rose (1, [least, least])) + size (Nest (Nest least) : int nest) + size (Bush [least]))

class 'a Parity = sig val even : 'a -> bool val odd : 'a -> bool end
fun unlessZero (answer, f) n = if n = 0 then answer else f (n - 1)
instance int Parity = struct val even = unlessZero (true, odd) val odd = unlessZero (false, even) end
val () = print (Bool.toString (even 10) ^ "\n")

(* A superclass among several is built when it is first needed, so each diamond does not double the work. *)
class 'a Top = sig val top : 'a -> int end
class 'a Left ['a Top] = sig end
class 'a Right ['a Top] = sig end
class 'a Bottom ['a Left, 'a Right] = sig val bottom : 'a -> int end
instance int Top = struct fun top n = n end
instance int Left = struct end
instance int Right = struct end
instance int Bottom = struct fun bottom n = n end
instance 'a list Top ['a Top] = struct val () = print "top\n" fun top xs = top (hd xs) end
instance 'a list Left ['a Left] = struct end
instance 'a list Right ['a Right] = struct end
instance 'a list Bottom ['a Bottom] = struct fun bottom xs = bottom (hd xs) end
fun lowest x = bottom [x]
fun highest x = bottom x + top x + top x
fun listed x = highest [x]
val () = (say (lowest 1); say (listed 2))
