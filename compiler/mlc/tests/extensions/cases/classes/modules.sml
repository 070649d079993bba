(* mlc: classes *)
fun say s = print (s ^ "\n")
class 'a Eq = sig val equal : 'a * 'a -> bool end
class 'a Ord ['a Eq] = sig val less : 'a * 'a -> bool end
instance int Eq = struct val equal = op = end
instance int Ord = struct val less = op < end
signature SET = sig
  type 'a t
  val empty : 'a t
  val add : forall 'a ['a Ord]. 'a * 'a t -> 'a t
  val has : forall 'a ['a Ord]. 'a * 'a t -> bool
  val hasInt : int * int t -> bool
end
structure Impl = struct
  type 'a t = 'a list
  val empty = []
  val add = op ::
  fun has (x, l) = List.exists (fn y => equal (x, y)) l
  val hasInt = has
end
structure Clear : SET = Impl
structure Set :> SET = Impl
functor Twice (S : SET) = struct fun test x = S.has (x, S.add (x, S.empty)) end
structure A = Twice (Clear) and B = Twice (Set)
val () = say (Bool.toString (A.test 1 andalso B.test 2 andalso not (Set.hasInt (1, Set.empty))))
structure Id :> sig type t val one : t val same : t * t -> bool end = struct type t = int val one = 1 val same = equal end
(*! val _ = equal (Id.one, Id.one) *)
instance Id.t Eq = struct fun equal p = not (Id.same p) end
instance 'a Set.t Eq = struct fun equal _ = true end
val () = say (Bool.toString (equal (Id.one, Id.one)) ^ Bool.toString (equal (1, 1) andalso equal (Set.empty, Set.empty)))
functor Fresh () = struct datatype t = T end
structure F = Fresh () and G = Fresh ()
instance F.t Eq = struct fun equal _ = true end
structure M : sig val equal : forall 'a ['a Ord]. 'a * 'a -> bool end = struct val equal = equal end
functor Late () = struct fun same (x : int) = equal (x, x) end
val equal' = equal
class 'a Other = sig val other : 'a end
structure L = Late ()
val () = say (Bool.toString (M.equal (1, 1) andalso L.same 1 andalso equal (F.T, F.T)))
type number = int
(*! instance number Eq = struct fun equal _ = true end *)
(*! val _ = equal (G.T, G.T) *)
(*! structure S : sig val has : 'a * 'a list -> bool end = Impl *)
(*! structure S : sig val less : forall 'a ['a Eq]. 'a * 'a -> bool end = struct val less = less end *)
(*! functor Bad (type t val x : t) = struct val b = equal (x, x) end *)
