(* mlc: impredicative *)
type id = forall 'a. 'a -> 'a
fun id x = x
fun both (f : id) = f 1 + size (f "s")
val ids : id list = [id]

(* A later branch may be the one that shows the quantifier. *)
fun pick b = if b then [] else ids
fun rest (l : id list) = case l of [] => NONE | _ :: others => SOME others
fun repeat 0 = [] | repeat n = ids @ repeat (n - 1)
fun split ([] : id list) = ([], 0) | split (_ :: l) = (l, 1)
val safe = tl ids handle Empty => []
val count = length (if true then [] else ids) + length (case ids of [] => [] | _ :: l => l)

(* Where a `forall` is expected, each branch is a value or is polymorphic already. *)
fun first (l : id list) : id = case l of f :: _ => f | [] => fn x => x
fun last (l : id list) : id = if null l then raise Empty else let val l = rev l in hd l end
val either : forall 'a. 'a -> 'a = if count = 0 then hd ids else id
val again = (hd ids : forall 'a. 'a -> 'a)
val () = print (Int.toString (both (first []) + both (last (repeat 2)) + both either + both (id id)) ^ "\n")
(*! fun bad b : forall 'a. 'a list ref = if b then ref [] else raise Empty *)
(*! val bad : id = let val r = ref NONE val f = fn x => (r := SOME x; x) in f end *)
(*! val bad : id = (print "effect"; id) *)

(* No use of a parameter gives it a quantifier. *)
(*! fun guess f = both f *)
(*! fun guess l = l @ ids *)
(*! fun guess b = if b then fn f => both f else fn _ => 0 *)
(*! val _ = map (fn f => both f) [] *)
(*! val _ = length (let val l = ids in l end) *)
val empty = ref []
(*! val () = empty := ids *)
val () = empty := [1]

(* What `forall` accepts keeps its type. *)
fun boxed (f : id) = ([f], SOME f, id f, (f, 1))
fun constant (_ : int) : id = id
fun plus m n = m + n : int
fun choose x y = if true then x else y
val mixed = [constant, plus]
fun either' other = (choose constant plus, choose constant other)
val instances : (int -> int) list = map constant [1]
