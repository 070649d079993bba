(* mlc: rows coercions *)
(* Jategaonkar, chapter 3. Each typing of hers is an instance of the simplified one, and the other way round. *)
subtype int <: real = Real.fromInt

(* 3.2: the rules `ref`, `trans`, `arrow` and `record`. *)
val reflexive = fn (x : 'a) => x : 'a
val transitive : forall 'a 'b 'c ['a <: 'b, 'b <: 'c]. 'a -> 'c = fn x => x
val arrow = fn (f : real -> int) => f : int -> real
val record = fn (r : {a : int, b : bool, ... : 'x}) => r : {a : real, b : bool, ... : 'x}
(*! val _ = fn (f : int -> int) => f : real -> int *)
(*! val _ = fn (r : {a : int, b : int}) => r : {a : int} *)

(* 3.3, and the two most general typings of 3.7. *)
val id = fn x => x
val first : forall 's 't ['s <: 't]. 's -> 't = id
val second : forall 'a 'b 'c 'd ['a <: 'b, 'c <: 'd]. 'c -> 'd = first
val back : 'a -> 'a = second
(*! val wrong : forall 's 't ['t <: 's]. 's -> 't = id *)
(*! val wrong : 's -> 't = id *)

(* 3.4: a pattern's assertions are reversed. *)
val pattern : forall 's 't ['s <: 't]. 's * 's -> {a : 't, b : 't} = fn (x, y) => {a = x, b = y}
val select = fn {a = x, b = y} => x
val reversed : forall 's 't ['t <: 's]. {a : 't, b : 't} -> 's = select
(*! val wrong : forall 's 't ['s <: 't]. {a : 't, b : 't} -> 's = fn {a = x, b = y} => x *)

(* 3.5: the row must lack `a`, though the typing does not mention it. *)
val restricted = fn v => (fn {a = x, ... = u} => u) {a = 3, ... = v}
val {b = true} = restricted {b = true}
(*! val _ = restricted {a = true} *)

val () = print (Real.toString (second 1 + reversed {a = 2, b = 3} + transitive 4 + 0.5) ^ "\n")
