(* mlc: subtyping *)
(* A specified datatype varies as its constructors show. *)
functor Widen (datatype 'a box = Box of 'a) = struct
  fun forget (b : int box) : top box = b
end
structure W = Widen (datatype 'a box = Box of 'a)

structure S :> sig
  datatype 'a box = Box of 'a
  datatype 'a sink = Sink of 'a -> unit
  type 'a t
  datatype 'a hidden = Hidden of 'a t
  structure Inner : sig datatype 'a even = Even of 'a odd | Zero and 'a odd = Odd of 'a even * 'a box end
end = struct
  datatype 'a box = Box of 'a
  datatype 'a sink = Sink of 'a -> unit
  type 'a t = 'a list
  datatype 'a hidden = Hidden of 'a t
  structure Inner = struct datatype 'a even = Even of 'a odd | Zero and 'a odd = Odd of 'a even * 'a box end
end
fun up (b : int S.box, s : top S.sink, e : int S.Inner.even) : top S.box * int S.sink * top S.Inner.even = (b, s, e)
val () = case if true then S.Box {a = "a\n", b = 1} else S.Box {a = ""} of S.Box r => print (#a r)
(*! fun wrong (s : int S.sink) : top S.sink = s *)
(*! fun wrong (h : int S.hidden) : top S.hidden = h *)

(* `where type` and `sharing` show more of it. *)
signature WRAPPED = sig type 'a t datatype 'a wrapped = Wrapped of 'a t end
functor Lists (X : WRAPPED where type 'a t = 'a list) = struct
  fun up (w : int X.wrapped) : top X.wrapped = w
  structure Twice :> sig datatype 'a t = Twice of 'a X.wrapped end = struct datatype 'a t = Twice of 'a X.wrapped end
end
structure L = Lists (type 'a t = 'a list datatype 'a wrapped = Wrapped of 'a t)
fun twice (x : int L.Twice.t) : top L.Twice.t = x
functor Shared (type 'a t datatype 'a u = U of 'a sharing type t = u) = struct fun up (x : int t) : top t = x end
(*! functor Any (X : WRAPPED) = struct fun up (w : int X.wrapped) : top X.wrapped = w end *)

(* A range in one constructor does not decide for those after it. *)
datatype 'a odd = Reads of (int, 'a) range ref | Takes of 'a -> unit
(*! fun wrong (x : int odd) : top odd = x *)
