(* mlc: rows coercions *)
fun say s = print (s ^ "\n")
val show = say o Real.toString
subtype int <: real = Real.fromInt
val one = size "1"

(* The fields that a function does not name can be coerced inside it. *)
fun renamed l = map (fn r => {r with name = #name r ^ "!"}) l
val ints = [{name = "a", x = one, f = Math.sqrt}]
val reals : {name : string, x : real, f : int -> real} list = renamed ints
val () = app (fn {name, x, f} => say (name ^ Real.toString (x + f 9))) reals

fun stamp l = map (fn r => {r with stamp = ()}) l
fun strip l = map (fn {name = _, ... = rest} => rest) l
fun again step r = step (step {count = 0, ... = r})
val stamped : {stamp : unit, x : real} list = stamp [{x = one}]
val () = show (#x (hd stamped) + #x (hd (strip ints : {x : real, f : real -> real} list)))
val () = say (Int.toString (#y (again (fn {count : int, y : real} => {count = count + 1, y = floor y * 2}) {y = 1.5})))

(* One scheme passes its evidence to another, and adds that for the fields which only it names. *)
fun both l = stamp (renamed l)
fun sized (l : {name : string, size : int, ... : 'r} list) : {name : string, size : real, ... : 'r} list = renamed l
val () = show (#x (hd (both [{name = "b", x = one}] : {name : string, stamp : unit, x : real} list)))
val () = show (#size (hd (sized [{name = "c", size = one, other = ()}])))

(* A row that is only in the constraints. *)
fun cross (f, g) (r, s) = app (fn h => ignore (#k (h (if true then r else s)))) [fn v => (f v; v), fn v => (g v; v)]
fun pairs (l, m) = let val v = {k = (), ... = if null l then hd m else hd l} in ([v], [v]) end

(* Equality goes down through a row. *)
fun without r l = map (fn s => {s with k = #k s + 1}) (List.filter (fn s => s <> r) l)
val () = show (#x (hd (without {k = 0, x = one} [{k = 1, x = one}] : {k : int, x : real} list)))

(* Written constraints, on values and in signatures. *)
val widen : forall 'r 's [{... : 'r} <: {... : 's}]. {n : int, ... : 'r} -> {n : real, ... : 's} = fn r => r
val rec nth : forall 'r 's 't [{... : 'r} <: {... : 's}, {... : 's} <: {... : 't}]. int -> {... : 'r} list -> {... : 't} =
  fn n => fn l => if n = 0 then hd l else nth (n - 1) (tl l)
structure S :> sig
  val copy : forall 'r 's [{... : 'r} <: {... : 's}]. {name : string, ... : 'r} list -> {name : string, ... : 's} list
  val same : {name : string, ... : 'r} list -> {name : string, ... : 'r} list
end = struct val copy = renamed val same = renamed end
val () = show (#n (widen {n = one}) + #x (nth 1 [{x = 2}, {x = one}]) + #x (hd (S.copy ints : {name : string, x : real, f : real -> real} list)))

(*! val _ : {name : string, x : int} list = renamed [{name = "", x = 0.5}] *)
(*! val _ : {name : string, y : int} list = renamed [{name = "", x = one}] *)
(*! val f : forall 'r 's [{... : 'r} <: {... : 's}]. {... : 's} -> {... : 'r} = fn r => r *)
(*! val f : forall 'r 's [{... : 'r} <: {... : 's}]. {a : int, ... : 'r} -> {... : 's} = fn r => raise Match *)
(*! val f : forall 'r 'a [{... : 'r} <: 'a]. {... : 'r} -> 'a = fn r => r *)
(*! val f : forall 'r 's [{a : int, ... : 'r} <: {... : 's}]. {... : 'r} -> {... : 's} = fn r => r *)
(*! structure T : sig val f : {name : string, ... : 'r} list -> {name : string, ... : 's} list end = struct val f = renamed end *)

(* The other fields cannot be coerced past one that may or may not be there. *)
(*! val f : forall 'r 's [{... : 'r} <: {... : 's}]. {a : 'f field, ... : 'r} -> {a : 'f field, ... : 's} = fn r => r *)

(* Functions that call each other share their constraints. *)
fun evens [] = [] | evens (r :: l) = {r with x = #x r / 2.0} :: odds l
and odds [] = [] | odds (_ :: l) = evens l
val () = show (#y (hd (odds [{x = one, y = one}, {x = 3, y = 2}] : {x : real, y : real} list)))

(* A pattern that tests a polymorphic value has no coercion to give it. *)
val _ :: _ = [fn l => map Math.sqrt l]
val SOME roots = SOME (fn l => map (fn r => {r with x = Math.sqrt (#x r)}) l)
val () = show (#y (hd (roots [{x = 4.0, y = one}] : {x : real, y : real} list)))
