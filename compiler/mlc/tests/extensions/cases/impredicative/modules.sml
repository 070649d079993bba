(* mlc: impredicative *)
fun say n = print (Int.toString n ^ "\n")
type id = forall 'a. 'a -> 'a
fun both (f : id) = f 1 + size (f "s")

(* A specification may be an impredicative instance. *)
structure Lists : sig val none : id list val count : id list -> int val first : id list -> id val auto : id -> id end =
  struct val none = [] val count = length val first = hd fun auto x = x end
val () = say (Lists.count Lists.none + both (Lists.auto (Lists.first [fn x => x])))
(*! structure S : sig val l : id list end = struct val l = [fn n => n + 1] end *)
(*! structure S : sig val l : (int -> int) list end = struct val l = Lists.none end *)

(* An abstract type may stand for a polytype. *)
signature NAT = sig type t val zero : t val succ : t -> t val toInt : t -> int end
structure Church = struct
  type t = forall 'a. ('a -> 'a) -> 'a -> 'a
  fun zero _ z = z
  fun succ (n : t) : t = fn s => s o n s
  fun toInt (n : t) = n (fn k => k + 1) 0
end
structure Open : NAT = Church
structure Sealed :> NAT = Church
structure Where :> NAT where type t = Church.t = Church
functor Count (N : NAT) = struct
  datatype labelled = Label of string * N.t
  fun upto 0 = [N.zero] | upto n = let val l = upto (n - 1) in N.succ (hd l) :: l end
  val two = hd (upto 2)
  fun pair x = (x, two)
  fun always _ = two
end
structure A = Count (Church)
structure B = Count (Sealed)
val () = say (A.two (fn n => n + 1) 0 + size (A.two (fn s => s ^ ".") "") + Sealed.toInt B.two)
val () = say (foldl op + 0 (map Open.toInt (A.upto 3)) + Where.toInt (#2 (A.pair ())) + Church.toInt (A.always 1))
val () = case A.Label ("one", Church.succ Church.zero) of A.Label (_, n) => say (n (fn k => k + 1) 0)
(*! val _ = Sealed.zero (fn n => n + 1) 0 *)
(*! structure S : sig eqtype t end = struct type t = id end *)

signature STACK = sig type 'a t val empty : 'a t val push : 'a * 'a t -> 'a t val top : 'a t -> 'a end
structure Folds :> STACK = struct
  type 'a t = forall 'r. ('a * 'r -> 'r) -> 'r -> 'r
  fun empty _ z = z
  fun push (x : 'a, s : 'a t) : 'a t = fn f => fn z => f (x, s f z)
  fun top (s : 'a t) : 'a = valOf (s (fn (x, _) => SOME x) NONE)
end
functor Identities (S : STACK) = struct val stack : id S.t = S.push (fn x => x, S.empty) end
structure I = Identities (Folds)
val () = say (both (Folds.top I.stack) + Folds.top (Folds.push (fn x => x, I.stack)) 1)
