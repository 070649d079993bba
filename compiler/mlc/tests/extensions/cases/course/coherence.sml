(* mlc: classes *)
(* Rémy's course, 7.3. *)
class 'x Num = sig val zero : 'x val plus : 'x -> 'x -> 'x end
instance int Num = struct val zero = 0 fun plus a b = a + b end

(* The open-world view: a single instance settles nothing. *)
(*! val z = plus zero zero *)
instance real Num = struct val zero = 0.0 fun plus a b = a + b : real end
(*! val z = plus zero zero *)

class 'x Readable = sig val read : string -> 'x end
instance int Readable = struct val read = valOf o Int.fromString end
instance char Readable = struct fun read s = String.sub (s, 0) end
(*! val v = read "1" *)
val v : int = read "1"

(* An inaccessible constraint is an error where it is defined, even if that is never used. *)
(*! val _ = let fun x (n : int) = (plus zero zero; n) in () end *)
(*! val x : forall 'a ['a Num]. int -> int = fn n => n *)

val four = let fun twice x = plus x x in twice (twice 1) end
val () = print (Int.toString (four + v) ^ "\n")
