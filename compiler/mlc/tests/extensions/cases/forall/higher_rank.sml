(* mlc: forall *)
fun say n = print (Int.toString n ^ "\n")
type id = forall 'a. 'a -> 'a
type 'a church = forall 'r. ('a -> 'r -> 'r) -> 'r -> 'r
fun both (f : id) = (f 1, f true)
val nil' : forall 'a. 'a church = fn _ => fn z => z
fun cons (x : 'a) (l : 'a church) : 'a church = fn f => fn z => f x (l f z)
val () = say (cons 1 (fn f => cons 2 nil' f) (fn x => fn n => x + n) 0)
(*! val _ = cons 1 (hd [cons 2 nil']) *)
fun three (k : (forall 'a. 'a -> 'a) -> int * bool) = #1 (k (fn x => x))
val () = say (three both)
val alias = both
val () = say (#1 (alias (fn x => x)))
fun tupled (f : id, n) = f n + size (f "s")
fun named {f : id, n} = f n + size (f "s")
val () = say (tupled (fn x => x, 1) + named {n = 1, f = fn x => x})
fun recur (f : id) 0 = f 0 | recur f n = size (f "s") + recur f (n - 1)
val () = say (recur (fn x => x) 3)
val branch : id -> int = if true then fn f => f 1 else fn f => size (f "s")
val local' : id -> int = let val n = 1 in fn f => f n + size (f "s") end
val cased : id -> int = case 1 of 0 => (fn f => f 1) | _ => (fn f => size (f "s"))
fun result n : id = (fn x => x)
val () = say (result 1 2 + size (result 1 "s"))
fun equal (f : forall ''a. ''a * ''a -> bool) = f (1, 1) andalso f ("a", "a")
val yes = equal op =
infix <@>
fun (f : id) <@> n = f n + size (f "")
val () = say ((fn x => x) <@> 3)
val direct = (fn f : id => (f 1, f "s")) (fn x => x)
val rec even : forall 'a. 'a list -> bool = fn [] => true | _ :: l => odd (map SOME l)
and odd : forall 'a. 'a list -> bool = fn [] => false | _ :: l => even (map ref l)
signature RANKED = sig val both : (forall 'a. 'a -> 'a) -> int * bool val id : forall 'a. 'a -> 'a end
structure R :> RANKED = struct val both = both fun id x = x end
functor Use (R : RANKED) = struct val n = #1 (R.both R.id) end
structure U = Use (R)
val () = say U.n
exception Poly of forall 'a. 'a -> 'a
val () = say ((raise Poly (fn x => x)) handle Poly f => f 1 + size (f "s"))
val (first : id, count) = (fn x => x, 1)
val () = say (first count + size (first "s"))
(*! val _ = both (both; (fn f => f) (fn x => x)) *)
(*! val _ = both (fn x => x + 1) *)
(*! fun leak y = both (fn x => y) *)
(*! fun leak r = both (fn x => (r := x; x)) *)
(*! val _ = map both [] *)
(*! val _ = equal (fn (f, g) => f 1) *)
(*! val _ = both (fn x => if x = x then x else x) *)
(*! val _ = fn x : id => x = x *)
(*! val bad : exists 'a. 'a = 1 *)
(*! val cell : (forall 'a. 'a list) ref = ref [] *)
(*! val _ = forall 'a. (ref [] : 'a list ref) *)
(*! val _ = forall 'a 'a. 1 *)
(*! structure S :> sig type t end = struct type t = id end *)

(* Opening a quantifier whose body has parts with and without free variables. *)
val empty = nil'
fun same (l : 'a church) = l
val () = say (same empty (fn _ => fn n => n + 1) 0)

(* A quantifier in an abbreviation counts as one that is written out. *)
structure Written : sig val f : 'a -> 'a val g : int -> int end = struct
  val f : id = fn x => x
  val rec g : id = fn x => if true then x else (g 1; g "s"; x)
end
structure Abbreviated : sig val f : id val l : 'a church end = struct fun f x = x val l = nil' end
val () = say (Written.f 1 + Written.g 2 + Abbreviated.f (Abbreviated.l (fn x => fn n => x + n) 3))
(*! structure S : sig val f : id end = struct fun f x = x + 1 end *)
(*! val rec f : id = fn x => x + 1 *)

(* A call or a selection whose result is polymorphic already need not be a value. *)
fun sum (l : int church) = l (fn x => fn n => x + n) 0
val pair = cons 1 (cons 2 nil')
val longer : forall 'r. (int -> 'r -> 'r) -> 'r -> 'r = cons 3 pair
fun select (r : {f : id}) = both (#f r)
structure Kept : sig val l : int church end = struct val l = cons 4 longer end
val () = say (sum Kept.l + size (pair (fn _ => fn s => s ^ ".") "") + #1 (select {f = fn x => x}))
(*! fun cell n : forall 'a. 'a list ref = ref [] *)
(*! fun twice (f : id) = both (f f) *)
(*! val _ = both (cons 1 nil') *)
(*! val cell : forall 'a. 'a list ref = result 1 (ref []) *)
