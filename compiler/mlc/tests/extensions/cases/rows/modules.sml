(* mlc: rows variants *)
signature NAMED = sig
  val name : {name : 'a, ... : 'r} -> 'a
  val age : {age : int, ...} -> int
  val add : {... : 'r} -> {id : int, ... : 'r}
  val size : [`One | `Many of int] -> int
  val one : [`One | ...]
end
structure Impl = struct
  fun name r = #name r
  fun age r = #age r
  fun add r = {id = 7, ... = r}
  fun size `One = 1 | size (`Many n) = n | size _ = 0
  val one = `One
end
structure Clear : NAMED = Impl
structure Sealed :> NAMED = Impl
functor Greet (N : NAMED) = struct
  fun greet r = N.name r ^ Int.toString (N.age r + #id (N.add r) + N.size N.one)
end
structure A = Greet (Clear) and B = Greet (Sealed)
val () = print (A.greet {name = "a", age = 1} ^ B.greet {name = "b", age = 2, x = ()} ^ "\n")
(*! val _ = Sealed.size `Other *)
(*! val _ = A.greet {name = "a", age = 1, id = 2} *)
(*! structure S : sig val f : {a : int, ...} -> int end = struct fun f {a} = a end *)
(*! structure S : sig val f : {a : int, ... : 'r} -> {... : 'r} end = struct fun f r = r end *)
(*! structure S : sig val f : [`A | ...] -> int end = struct fun f `A = 1 end *)

structure Stream :> sig type t val from : int -> t val take : t -> {head : int, tail : t} end = struct
  type t = ({head : int, next : unit -> 's} as 's)
  fun from n = {head = n, next = fn () => from (n + 1)}
  fun take (s : t) = {head = #head s, tail = #next s ()}
end
functor Lists (type e val show : e -> string) = struct
  type t = ([`Nil | `Cons of e * 'l] as 'l)
  fun all (`Nil : t) = "\n" | all (`Cons (x, l)) = show x ^ all l
end
structure L = Lists (type e = int val show = Int.toString)
val () = print (L.all (`Cons (#head (Stream.take (#tail (Stream.take (Stream.from 1)))), `Nil)))
(*! val _ = #head (Stream.from 1) *)
