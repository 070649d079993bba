(* mlc: forall *)
fun say s = print (s ^ "\n")
datatype shown = Shown of exists 'a. 'a * ('a -> string) | Plain of string
datatype twice = Twice of exists 'a 'b. 'a * ('a -> 'b) * ('b -> shown)
datatype chain = Link of exists 'a. 'a * ('a -> string) * chain | End
fun show (Shown (x, f)) = f x | show (Plain s) = s
val one = Shown (1, Int.toString)
fun two (Shown (x, f), Shown (y, g)) = f x ^ g y
  | two (Shown (x, f), _) = f x
  | two (_, Shown (y, g)) = g y
  | two _ = ""
val () = say (two (one, Shown (true, Bool.toString)) ^ two (one, Plain "") ^ two (Plain "", one))
fun deep (SOME [Shown (x, f)], 0) = f x
  | deep (SOME (Shown p :: _), _) = #2 p (#1 p)
  | deep (_, n) = Int.toString n
val () = say (deep (SOME [one], 0) ^ deep (SOME [one, one], 0) ^ deep (NONE, 5))
fun links (Link (x, f, Link (y, g, rest))) = f x ^ g y ^ links rest
  | links (all as Link (x, f, End)) = f x
  | links End = ""
val () = say (links (Link (1, Int.toString, Link ("s", fn s => s, Link (true, Bool.toString, End)))))
fun through (Twice (x, f, g)) = case g (f x) of Shown (y, h) => let fun k z = (h y, z) in #1 (k x) end | _ => ""
val () = say (through (Twice ("abc", size, fn n => Shown (n, Int.toString))))
datatype stream = Stream of exists 's. 's option * ('s -> int * 's option)
fun sum (Stream (NONE, _)) = 0 | sum (Stream (SOME s, next)) = let val (n, s) = next s in n + sum (Stream (s, next)) end
fun curried 0 (Stream (SOME s, next)) _ = #1 (next s) | curried n _ (Stream (_, _)) = n
val pack = Shown
val packed = map Shown [(1, Int.toString)]
datatype same = Same of exists ''a. ''a * ''a
fun same (Same (x, y)) = x = y
val () = say (Bool.toString (same (Same (1, 1))))
exception Carry of shown
val () = say ((raise Carry one) handle Carry (Shown (x, f)) => f x)
(*! exception Hide of exists 'a. 'a *)
datatype monoid = Monoid of {empty : forall 'a. 'a list, join : forall 'a. 'a list * 'a list -> 'a list}
fun join (Monoid {empty, join}) = (join (empty, [1]), join (["a"], empty))
val joined = join (Monoid {empty = [], join = op @})
datatype optional = Optional of forall 'a. 'a option
fun isNone (Optional x) = not (isSome x)
(*! fun isNone (Optional NONE) = true *)
datatype pair = Pair of forall 'a. ('a -> 'a) * 'a list
fun parts (Pair p) = let val (f, l) = p in (f 1, f "s", 1 :: l) end
val Pair whole = Pair (fn x => x, [])
val Plain text = Plain "s"
signature BOX = sig datatype t = Box of exists 'a. 'a * ('a -> int) val one : t end
structure Box :> BOX = struct datatype t = Box of exists 'b. 'b * ('b -> int) val one = Box ("s", size) end
functor Open (B : BOX) = struct fun get (B.Box (x, f)) = f x end
structure O = Open (Box)
val () = say (Int.toString (O.get Box.one))
(*! val Shown (x, f) = one *)
(*! fun steal (Shown (x, _)) = x *)
(*! fun store r (Shown (x, _)) = r := [x] *)
(*! fun cross (Shown (x, _), Shown (_, g)) = g x *)
(*! fun peek (Shown (1, _)) = 1 *)
(*! val _ = one = one *)
(*! val _ = Same (1, 1) = Same (1, 1) *)
(*! val _ = Same (not, not) *)
(*! val _ = Optional (SOME 1) *)
(*! val _ = map Optional [] *)
(*! datatype inner = Inner of (exists 'a. 'a) list *)

(* A variable whose type is a `forall` meets a specification like one that is generalised. *)
datatype wrapped = Wrapped of forall 'a. 'a -> 'a
structure Unwrapped : sig val f : 'a -> 'a val g : int -> int end = struct
  val Wrapped f = hd [Wrapped (fn x => x)]
  val Wrapped g = Wrapped f
end
val () = print (Unwrapped.f (Int.toString (Unwrapped.g (Unwrapped.f 1))) ^ "\n")
(*! structure S : sig val f : 'a -> 'b end = struct val Wrapped f = hd [] end *)
