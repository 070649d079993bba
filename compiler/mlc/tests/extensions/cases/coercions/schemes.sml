(* mlc: coercions *)
fun say s = print (s ^ "\n")
(* A function is general in subtypes that are declared after it. *)
fun twice f x = f (f x)
fun copy [] = [] | copy (x :: rest) = x :: copy rest

datatype animal = Animal of string
datatype cat = Cat
datatype dog = Dog
datatype kitten = Kitten
subtype cat <: animal = fn Cat => Animal "cat"
subtype dog <: animal = fn Dog => Animal "dog"
subtype kitten <: cat = fn Kitten => Cat
fun name (Animal n) = n

(* These need no constraint. *)
fun compose f g x = f (g x)
fun s x y z = x z (y z)
fun choose b x y = if b then x else y
fun mapped f [] = [] | mapped f (x :: rest) = f x :: mapped f rest
fun fix f x = f (fix f) x
fun either b = if b then Kitten else Dog
fun both x = (name x, (fn Cat => ()) x)
val pets = [Kitten, Dog]
fun same (x, y) = x = y
fun fold f a [] = a | fold f a (x :: rest) = fold f (f (x, a)) rest

(* These do. *)
fun append ([], ys) = ys | append (x :: xs, ys) = x :: append (xs, ys)
fun names l = mapped (fn x => name x) l
fun orKitten b x = if b then x else Kitten
fun member (x, []) = false | member (x, y :: rest) = x = y orelse member (x, rest)
fun compare (xs, ys) = hd xs = hd ys
val litter = [Kitten, Kitten]
fun even (x, []) = [x] | even (x, y :: rest) = odd (y, rest) and odd (x, l) = even (x, l)

val () = say (concat (names litter @ names pets @ names (append ([Dog], copy litter))))
val () = say (name (twice (fn (_ : animal) => Kitten) Dog) ^ name (orKitten false Dog))
val () = say (Bool.toString (member (Animal "cat", litter) andalso compare ([Cat], litter)))
val () = say (concat (names (odd (Dog, litter))))
(*! val _ = orKitten true "cat" *)
(*! val _ = both Dog *)
(*! fun neither x = ((fn Cat => ()) x, (fn Dog => ()) x) *)
(*! val _ : cat list = copy [Dog] *)
(*! fun self x = x x *)
(*! fun grow x = grow (x, x) *)

(* A variable that is related to an outer one is generalised with that one. *)
fun outer x = let fun inner y = if true then x else y in (inner Cat, inner Dog) end
val () = say (name (#1 (outer Kitten)))

(* A constraint at an unknown shape takes the shape of its use. *)
val [(a, f)] : (animal * (kitten -> string)) list = copy [(Dog, name)]
val () = say (name a ^ f Kitten)
