(* mlc: forall *)
(* Rémy's course, 5.4 and 5.4.1. *)
val principal = fn x => x
val restricted = (fn x => x) : int -> int
(*! val _ = (fn x => x) : int -> bool *)

val flexibleId = exists 'a. ((fn x => x) : 'a -> 'a)
val flexibleSucc = (exists 'a. ((fn x => x + 1) : 'a -> 'a)) : int -> int
val rigidId = (forall 'a. ((fn x => x) : 'a -> 'a)) : int -> int
(*! val _ = (forall 'a. ((fn x => x + 1) : 'a -> 'a)) : int -> int *)

(* 'a -> 'a -> 'a * 'a *)
val shared = fn x1 => fn x2 => exists 'a. (x1 : 'a, x2 : 'a)

(* A scheme annotation is short for a rigid binder. *)
val scheme = ((fn x => x) : forall 'a. 'a -> 'a) : int -> int

(*! val _ = exists 'a. let val f = (fn x => x) : 'a -> 'a in (f 0, f true) end *)
(* int * bool *)
val inside = let val f = exists 'a. ((fn x => x) : 'a -> 'a) in (f 0, f true) end

(* Standard ML binds a free variable universally, at the nearest declaration. *)
val implicit = let val f = (fn x => x) : 'a -> 'a in (f 0, f true) end
(*! val _ = (fn x => x + 1) : 'a -> 'a *)
