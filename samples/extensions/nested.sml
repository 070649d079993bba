(* mlc: forall *)
(* Random-access lists as a nested datatype (Okasaki). Each level holds pairs of what the level before holds, so the
   type keeps the trees complete. A function on it calls itself at another type, and so needs its scheme. *)

datatype 'a seq = Nil | Zero of ('a * 'a) seq | One of 'a * ('a * 'a) seq

val rec cons : forall 'a. 'a * 'a seq -> 'a seq =
  fn (x, Nil) => One (x, Nil)
   | (x, Zero rest) => One (x, rest)
   | (x, One (y, rest)) => Zero (cons ((x, y), rest))

val rec length : forall 'a. 'a seq -> int =
  fn Nil => 0
   | Zero rest => 2 * length rest
   | One (_, rest) => 1 + 2 * length rest

(* In logarithmic time. *)
val rec nth : forall 'a. 'a seq * int -> 'a =
  fn (Nil, _) => raise Subscript
   | (One (x, _), 0) => x
   | (One (_, rest), i) => nth (Zero rest, i - 1)
   | (Zero rest, i) => let val (x, y) = nth (rest, i div 2) in if i mod 2 = 0 then x else y end

val squares = foldr cons Nil (List.tabulate (1000, fn n => n * n))
val () = print (Int.toString (length squares) ^ " squares; number 777 is " ^ Int.toString (nth (squares, 777)) ^ "\n")
