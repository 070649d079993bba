(* mlc: classes *)
class ('c, 'e) Collection ['c -> 'e] = sig val insert : 'c * 'e -> 'c val items : 'c -> 'e list end
instance ('a list, 'a) Collection = struct fun insert (xs, x) = x :: xs fun items xs = xs end
instance (string, char) Collection = struct fun insert (s, c) = str c ^ s val items = explode end

signature FILL = sig
  type item
  val item : item
  val fill : forall 'c [('c, item) Collection]. 'c * int -> 'c
  val count : forall 'c 'e [('c, 'e) Collection]. 'c -> int
end

functor Fill (type item val item : item) : FILL = struct
  type item = item
  val item = item
  fun fill (c, 0) = c | fill (c, n) = fill (insert (c, item), n - 1)
  fun count c = length (items c)
end
structure Stars = Fill (type item = char val item = #"*")
structure Sealed :> FILL = Fill (type item = char val item = #"?")
val () = print (Stars.fill ("", 3) ^ Int.toString (Sealed.count (Sealed.fill ([Sealed.item], 2))) ^ "\n")
(*! val _ = Sealed.fill ("", 1) *)

(* A value may need less than its specification grants, or be used at one instance. *)
structure Loose : sig
  val same : forall 'c 'e [('c, 'e) Collection]. 'c -> 'c
  val push : 'a list * 'a -> 'a list
end = struct
  fun same c = c
  val push = insert
end
val () = print (Loose.same (implode (Loose.push ([#"\n"], #"a"))))
(*! structure Bad : sig val push : 'c * 'e -> 'c end = struct val push = insert end *)
(*! functor Bad (type t val c : t) = struct val n = length (items c) end *)

functor Twice (val add : forall 'c 'e [('c, 'e) Collection]. 'c * 'e -> 'c) = struct
  fun twice (c, x) = add (add (c, x), x)
  val text = twice ("\n", #"b")
end
structure Direct = Twice (val add = insert)
structure Ignoring = Twice (fun add (c, _) = c)
val () = print (Direct.text ^ Ignoring.twice ("c\n", #"d"))

(* An abstract type has instances of its own. *)
structure Bag :> sig type bag val none : bag val put : bag * int -> bag val all : bag -> int list end = struct
  type bag = int list
  val none = []
  fun put (bag, n) = bag @ [n]
  fun all bag = bag
end
instance (Bag.bag, int) Collection = struct val insert = Bag.put val items = Bag.all end
val () = app (print o Int.toString) (items (Direct.twice (insert (Bag.none, 1), 2)) @ items (insert ([3], 4)))

(* A later declaration may settle the types of a constraint. *)
val cell = ref NONE
fun stored () = case !cell of SOME c => length (items c) | NONE => 0
val () = cell := SOME "four"
val () = print (Int.toString (stored ()) ^ "\n")
