(* mlc: forall *)
(* Rémy's course, 5.4.2: the scheme holds inside and outside, and is not guessed. *)
datatype 'a nested = Nil | Cons of 'a * ('a * 'a) nested
val rec length : forall 'a. 'a nested -> int = fn Nil => 0 | Cons (_, rest) => 1 + 2 * length rest
val () = print (Int.toString (length (Cons (1, Cons ((2, 3), Nil))) + length (Cons ("a", Nil))) ^ "\n")
(*! fun length Nil = 0 | length (Cons (_, rest)) = 1 + 2 * length rest *)
