(* mlc: subtyping *)
structure Shape : sig
  val area : {width : int, height : int, ...} -> int
  val unit : {width : int, ...}
  val wider : forall 'a ['a <: {width : int, ...}]. 'a * 'a -> 'a
  val label : forall 'a 'b 'c ['a <: (int, 'c) ifPresent, 'b <: (string, 'c) ifPresent]. [`N of 'a | `S of 'b] -> 'c
end = struct
  fun area r = #width r * #height r
  val unit = {width = 1, height = 1}
  fun wider (a, b) = if #width a < #width b then b else a
  fun label (`N _) = 1 | label (`S _) = "s"
end
val tall = Shape.wider ({width = 1, height = 9}, {width = 2, height = 3, colour = "red"})
fun count x = Shape.label (`N x) + 1
val () = print (Int.toString (Shape.area tall + count ()) ^ "\n")
(*! val _ = #height Shape.unit *)
(*! val _ = Shape.wider ({height = 1}, tall) *)
(*! structure Bad : sig val f : {a : int, ...} -> int end = struct fun f r = #b r end *)
(*! structure Bad : sig val r : 'a list ref end = struct val r = ref [] end *)

signature STACK = sig
  type 'a t
  val new : unit -> 'a t
  val push : 'a t * 'a -> unit
  val top : 'a t -> 'a
end
structure Stack :> STACK = struct
  type 'a t = 'a list ref
  val pushes = ref 0
  fun new () = ref []
  fun push (s, x) = (pushes := !pushes + 1; s := x :: !s)
  fun top s = hd (!s)
end
fun replace (s, x) = Stack.top s before Stack.push (s, x)
val stack = Stack.new ()
val () = Stack.push (stack, {a = 1, b = 2})
val () = print (Int.toString (#a (replace (stack, {a = 3}))) ^ "\n")
(*! fun widen (s : int Stack.t) : top Stack.t = s *)

functor Twice (type t val step : t -> t) = struct fun run r = step (step (#start r)) end
functor Shared (datatype t = A | B structure S : sig datatype u = A | B end sharing type t = S.u) = struct
  fun isA A = true | isA S.B = false
end
structure Add = Twice (type t = int fun step n = n + 1)
val () = print (Int.toString (Add.run {start = 1, note = ()}) ^ "\n")

(* The constraints of a specification are shown as they are written. *)
structure Specified :> sig
  val join : forall 'r 's 't [{... : 'r} <: ({... : 's}, {... : 't}) ifAbsent, {... : 'r} <: ({... : 's}, unit) ifPresent, {... : 's} <: ({... : 'r}, {... : 't}) ifAbsent]. {... : 'r} * {... : 's} -> {... : 't}
  val port : forall 'f [{1 : 'f field} <: {1 : int either}]. {port : 'f field} -> int
  val call : forall 'a 'f 'g 'h [{1 : 'f field} <: {1 : 'g field}, {1 : 'h field} <: {1 : unit -> int}, 'a <: ({1 : 'g field}, {1 : 'h field}) ifPresent]. {get : 'f field} -> [`get of 'a] -> int
end = struct
  val join = Row.union
  fun port r = #port (Row.override ({port = 80}, r))
  fun call _ _ = 0
end
open Specified
structure Rows = Row
(*! structure Bad : sig val f : forall 'a 'b ['a <: (int, 'b) ifPresent]. [`A of 'a] -> 'b end = struct fun f _ = "" end *)
