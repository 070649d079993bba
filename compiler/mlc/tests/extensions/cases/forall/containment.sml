(* mlc: forall *)
(* Type containment: Rémy's course, 4.4.3 and 5.7.2. *)
fun say n = print (Int.toString n ^ "\n")
type id = forall 'a. 'a -> 'a
fun id x = x
fun both (f : id) = if f true then f 1 else 0

(* Arrows are contravariant, at any depth and through tuples and records. *)
fun onInts (f : int -> int) = f 1
val narrower : id -> int = onInts
fun withId (k : id -> int) = k id
val deeper : ((int -> int) -> int) -> int = withId
fun tupled (f : int -> int, {n, g : bool -> bool}) = if g true then f n else 0
val narrowTuple : id * {n : int, g : id} -> int = tupled
val annotated : id * int -> int = fn (f : int -> int, n) => f n
val () = say (narrower id + withId onInts + deeper onInts + narrowTuple (id, {n = 1, g = id}) + annotated (id, 1))
val () = say (let fun local' f = f 2 in withId local' end + withId (fn f : int -> int => f 1))
val labelled : {f : id, n : int} -> int = fn {f : int -> int, n} => f n
fun passed k = withId k + k (fn n => n + 1)
(*! val wider : (int -> int) -> int = both *)
(*! val _ : id * int = let val pair = (id, 1) in pair end *)
(*! val _ : id -> bool = onInts *)
(*! val _ : (id -> int) list = [] : ((int -> int) -> int) list *)

(* Quantifiers may be reordered, split, joined, added or made less general. *)
fun swapper (f : forall 'a 'b. 'a * 'b -> 'b * 'a) = #2 (f (1, "s"))
val reordered : (forall 'b 'a. 'a * 'b -> 'b * 'a) -> int = swapper
val split : (forall 'a. forall 'c 'b. 'a * 'b -> 'b * 'a) -> int = reordered
fun equal (f : forall ''a. ''a -> ''a) = f 1
val anyType : id -> int = equal
fun next n = n + 1
val vacuous : int -> forall 'a. int = next
fun flip () : forall 'a 'b. 'a * 'b -> 'b * 'a = (fn (a, b) => (b, a))
val flipped : forall 'b 'a. 'a * 'b -> 'b * 'a = flip ()
val () = say (split (fn (a, b) => (b, a)) + anyType id + reordered (flip ()) + #1 (flipped ((), 1)))
(*! val _ : (forall ''a. ''a -> ''a) -> int = both *)

(* A quantifier may move out of a result. Each call still happens once, and when it did. *)
fun noisy n : id = id
fun loud n = (say n; {f = id} : {f : id})
fun make n = (say n; noisy)
val floated : forall 'a. int -> 'a -> 'a = noisy
val made : forall 'a. int -> 'a -> 'a = make 10
val louder : int -> {f : int -> int} = loud
val once = louder 20
val () = say (floated 0 1 + made 0 1 + size (made 0 "s") + #f once 1 + #f once 1 + hd (map noisy [1]) 1)

(* It may move into a result only past a call that is known to do nothing. *)
fun second x y = y
val third = fn x => fn (_, _) => fn z => z
fun counting n = (say n; fn x => x)
val sunk : int -> id = second
val sunkTwice : forall 'b. 'b -> forall 'c. 'c * int -> id = third
val () = say (both (sunk 0) + both (sunkTwice () ("s", 1)))
(*! val _ : int -> id = counting *)
(*! fun unknown (f : forall 'a. int -> 'a -> 'a) : int -> id = f *)
(*! val _ : unit -> forall 'a. 'a list ref = let fun new () = ref [] in new end *)
(*! val _ : int -> id = let fun partial 0 = (fn x => x) in partial end *)

(* Signatures and functors. *)
signature S = sig val onInts : id -> int val noisy : int -> 'a -> 'a val second : int -> id end
structure M :> S = struct val onInts = onInts val noisy = noisy val second = second end
functor Use (S : S) = struct val n = S.onInts id + S.noisy 0 1 + both (S.second 0) end
structure U = Use (struct fun onInts f = f 1 val noisy = noisy fun second _ y = y end)
val () = say (U.n + M.onInts id + both (M.second 0))
(*! structure Bad : sig val f : int -> id end = struct val f = counting end *)
(*! structure Bad : sig val f : (int -> int) -> int end = struct val f = both end *)

val rec loop : id * int -> int = fn (f : int -> int, n) => if n = 0 then f 0 else loop (id, n - 1)
