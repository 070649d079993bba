(* mlc: subtyping *)
fun get r = !r
fun set (r, x) = r := x
fun exchange r x = !r before r := x
val cell = ref {a = 1, b = 2}
val () = set (cell, {a = 3})
val () = print (Int.toString (#a (get cell)) ^ "\n")
(*! val _ = #b (get cell) *)
(*! fun widen (r : int ref) : top ref = r *)
(*! fun widen (r : int array) : top array = r *)
fun readOnly (r : int ref) : (bottom, top) range ref = r
(*! val _ = readOnly (ref 1) := 1 *)
val empty = ref []
val () = empty := [1]
(*! val _ = hd (!empty) ^ "" *)

(* What passes through a monomorphic reference is not polymorphic. *)
val last = ref {a = 0}
fun remember x = !last before last := x
val previous = remember {a = 1, b = 2}

datatype 'a source = Source of unit -> 'a
datatype 'a sink = Sink of 'a -> unit
datatype 'a pipe = Pipe of 'a source * 'a sink
fun up (s : int source, l : int list, v : int vector) : top source * top list * top vector = (s, l, v)
fun down (s : top sink) : int sink = s
(*! fun wrong (s : int sink) : top sink = s *)
(*! fun wrong (p : int pipe) : top pipe = p *)
(*! fun wrong (p : top pipe) : int pipe = p *)
datatype 'a state = Full of 'a | Shared of 'a state ref
fun force (Full x, _) = x | force (Shared r, other) = (r := other; force (other, other))
val () = print (force (Shared (ref (Full "a")), Full "b") ^ "\n")

exception Carry of {code : int, ...}
val () = (raise Carry {code = 4, why = ""}) handle Carry r => print (Int.toString (#code r) ^ "\n")
(*! val _ = Carry {why = ""} *)
(*! val leak : 'a list ref = ref [] *)
(*! fun leak x = let val y : 'a = x in y end *)
