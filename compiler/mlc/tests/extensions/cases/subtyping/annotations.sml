(* mlc: subtyping *)
val get : forall 'r 'a ['r <: {x : 'a, ...}]. 'r -> 'a * 'r = fn r => (#x r, r)
val rec last : forall 'l ['l <: [`More of 'l | `Done]]. 'l -> int = fn `More l => 1 + last l | `Done => 0
val maybe : {x : int either} -> int = fn r => #x (Row.override ({x = 0}, r))
val tag : {... : 'r} -> {tag : string, ... : 'r} = fn r => {tag = "t", ... = r}
type stream = ({next : unit -> 's, ...} as 's)
fun skip (s : stream) = #next (#next s ()) ()
fun ones () = {next = ones, one = 1}
val skipped = skip (ones ())
val anything : top list = [1, "two", fn x => x]
val () = print (Int.toString (#1 (get {x = 1, y = 2}) + last (`More `Done) + maybe {} + length anything) ^ "\n")
(*! val cast : forall 'a 'b ['b <: 'a]. 'a -> 'b = fn x => x *)
(*! val absurd : forall 'a [int <: 'a, 'a <: string]. 'a = 1 *)
(*! val odd : forall 'a [int <: string]. 'a -> 'a = fn x => x *)
(*! val late : forall 'a. 'a list = rev [] *)
(*! fun rank (f : forall 'a. 'a -> 'a) = f 1 *)

(* Several conditions on one variable, in any order, and values that are compared at a variable of the scheme. *)
val both : forall 'a 'b 'c ['a <: (string, 'c) ifPresent, 'a <: (int, 'b) ifPresent]. [`A of 'a] -> 'b * 'c =
  fn v => (case v of `A _ => 1, case v of `A _ => "one")
val reversed : forall 'a 'b 'c ['a <: (int, 'b) ifPresent, 'a <: (string, 'c) ifPresent]. [`A of 'a] -> 'b * 'c = both
val isOrigin : forall 'r ''a [{x : int, ... : 'r} <: ''a]. {... : 'r} -> bool =
  fn r => let val s = {x = 0, ... = r} in s = s end
val isZero : forall 'a ['a <: int]. 'a -> bool = fn n => n = n
val isOne : forall ''a [int <: ''a]. ''a -> bool = fn n => 1 = n
fun sameBut (r, s) = {r with x = ()} = {s with x = ()}
fun never r = (Row.union ({a = 1}, r); #a r)
fun inner r = let fun join s = Row.union (r, s) in (#c r; join r) end
fun clash cell = (!cell + 0; cell := "s"; ref (!cell))
val () = print (#2 (reversed `A) ^ Bool.toString (isOrigin {y = 1} andalso sameBut ({y = isOne 1}, {y = isZero 0})))
(*! val f : forall 'a 'b 'c ['a <: (int, 'c) ifPresent, 'a <: (int, 'b) ifPresent]. [`A of 'a] -> 'b * 'c = both *)
(*! val f : forall 'r ''a [{y : int} <: ''a]. {x : absent, ... : 'r} -> bool = isOrigin *)

(* A value is generalised although the binding beside it is not. *)
val 'a same = fn (x : 'a) => x and nothing = ignore ([] : 'a list)
val () = print (same "\n" ^ Int.toString (same 1))
(*! val id = forall 'a. fn x : 'a => x *)
(*! val id = (fn x => x) : forall 'a. 'a -> 'a *)
(*! val rec (id : forall 'a. 'a -> 'a) : top = fn x => x *)

(* Rows that are related lack the same labels, and one conclusion may follow from subjects of different sorts. *)
val keep : forall 'r 's [{... : 'r} <: {a : absent, ... : 's}]. {a : int, ... : 'r} -> {... : 's} = fn r => {r without a}
(*! val f : forall 'r 's [{... : 'r} <: {... : 's}]. {a : int, ... : 'r} -> {... : 's} = fn _ => raise Match *)
(*! signature S = sig val f : forall 'r 's [{... : 'r} <: {_ : 's each}]. {a : int, ... : 'r} -> {_ : 's each} end *)
(*! val f : forall 'r 's [{... : 'r} <: ({... : 's}, unit) ifPresent]. {... : 'r} -> {b : int, ... : 's} = fn _ => raise Match *)
val sorts : forall 'r 'a 's [{... : 'r} <: ({... : 's}, unit) ifPresent, 'a <: ({... : 's}, unit) ifPresent]. {... : 'r} * 'a * {... : 's} -> unit =
  ignore

(* A constraint may mention a variable of an enclosing function. *)
fun within (x : 'a) =
  let val up : forall 'b ['b <: 'a]. 'b -> 'a list = fn y => [x, y]
      val down : forall 'b ['a <: 'b]. 'b -> 'b list = fn y => [x, y]
  in length (up x) + length (down "other") end
val () = print (Int.toString (within 1))
(*! fun f (x : 'a) = let val up : forall 'b ['b <: 'a]. 'b -> 'a = fn y => y in up 1 end *)
(*! fun f (x : 'a) = let val up : forall 'b ['a <: 'b]. 'b -> 'a = fn y => y in x end *)

(* A constraint may hold a recursive type over the variables of its scheme. *)
val elements : forall 'a 'b ['b <: ([`Nil | `Cons of 'a * 'r] as 'r)]. 'b -> 'b * 'a list = fn x => (x, [])
val alternating : forall 'a 'b ['b <: ('r where 'r = [`Nil | `Cons of 'a * 's] and 's = [`X of 's | `Y of 'r])]. 'b -> 'b * 'a list = fn x => (x, [])
