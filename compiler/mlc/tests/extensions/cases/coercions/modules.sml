(* mlc: coercions *)
fun say s = print (s ^ "\n")
subtype int <: real = Real.fromInt

signature TOOLS = sig
  val twice : forall 'a 'b ['b <: 'a]. ('a -> 'b) -> 'a -> 'b
  val total : forall 'a ['a <: real]. 'a list -> real
end
structure Open = struct
  fun twice f x = f (f x)
  fun total [] = 0.0 | total (x :: rest) = x + total rest
  fun id x = x
  val count = size "four"
end
structure Tools :> TOOLS = Open
val () = say (Real.toString (Tools.total [Tools.twice (fn x => floor x + 1) 0.5, Open.count]))

(* A specification may be less general, or a supertype. *)
structure Less : sig
  val twice : ('a -> 'a) -> 'a -> 'a
  val total : int list -> real
  val id : forall 'a 'b ['a <: 'b]. 'a -> 'b
  val count : real
end = Open
val () = say (Real.toString (Less.twice Less.id Less.count + Less.total [Less.id Open.count]))
(*! structure S : sig val twice : ('a -> 'b) -> 'a -> 'b end = Open *)
(*! structure S : sig val total : 'a list -> real end = Open *)
(*! structure S : TOOLS = Less *)
(*! signature S = sig type t val f : forall 'a ['a <: t]. 'a list -> t end *)

functor Mean (T : TOOLS) = struct
  fun mean l = T.total l / length l
end
structure M = Mean (Tools)
val () = say (Real.toString (M.mean [Open.count, 1] + M.mean [0.5]))

(* An abstract type has only the supertypes declared for it, even where it is represented by one of them. *)
structure Percent :> sig type t val make : int -> t val whole : t -> int end = struct
  type t = int
  fun make n = n
  fun whole n = n div 100
end
(*! val _ : real = Percent.make 1 *)
subtype Percent.t <: int = Percent.whole
val () = say (Real.toString (Tools.total [Percent.make 250] + Percent.make 100))
