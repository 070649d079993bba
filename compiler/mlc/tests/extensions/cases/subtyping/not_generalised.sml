(* mlc: subtyping *)
(* Each value has one type in all its uses, and the types of all of them can be written back together. *)
fun id x = x
val table = ref []
fun add (k, v) = table := (k, v) :: !table
fun total () = foldl (fn ((k, v), n) => size k + v + n) 0 (!table)
val i = id id
val one = i 1
val j = id id
val sum = foldl op+ 0
val width = id (fn r => #w r)
val w = width {w = 1, h = 2}
val same = id (fn x => (x + 1; x))
val mixed = id (fn x => if true then x else 1)
val name = id (fn `Red => "red" | `Green => "green")
val state = ref `Idle
fun step () = case !state of `Idle => state := `Busy 1 | `Busy n => state := `Busy (n + 1) | `Done => ()
val callback = ref (fn x => x)
val obj = {get = fn () => 1, set = fn s => print s}
val send = Row.send obj
val n = send `get
val defaults = id (fn r => Row.override ({a = 1}, r))
val d = defaults {b = "x"}
val unusedDefaults = id (fn r => Row.override ({a = 1}, r))
val eq = id (fn (a, b) => a = b)
val t = eq ({a = 1}, {b = 2})
val eq2 = id (fn (a, b) => a = b)
val tree = ref `Leaf
fun grow x = tree := `Node (!tree, x + 0, !tree)
fun depth `Leaf = 0 | depth (`Node (l, _, r)) = 1 + Int.max (depth l, depth r)
val deep = depth (!tree)
val either = if true then ref 1 else ref "s"
val fresh = id (fn r => {z = 1, ... = r})
val stream : ({next : unit -> 's, v : int} as 's) = let fun s () = {next = s, v = 1} in s () end
val cell = ref stream
functor Cache (type k) = struct val store = ref [] fun put (k : k, v) = store := (k, v) :: !store fun all () = !store val f = id (fn r => {q = 1, ... = r}) end
structure C = Cache (type k = int)
val () = C.put (1, {a = 1})
val k = C.f {b = 2}
val put = C.put
structure D = Cache (type k = string)

val f = (fn x => x) (fn `N u => {u with z = true} | `C => 1)
val () = (f `C; print "returned\n")
val handlers = ref []
fun on h = handlers := h :: !handlers
fun emit e = app (fn h => h e) (!handlers)
val () = on (fn r => print (Int.toString (#x r) ^ "\n"))
val () = emit {x = 1, y = 2}

(* A function can be polymorphic where such a value suits every instance. *)
val empty = rev []
val zero = size ""
fun single x = x :: empty
fun orZero (`Some x) = x | orZero `None = zero
(*! val ones = rev [1] val f : 'a -> 'a list = fn x => x :: ones *)
val mode = ref `First
fun pick (a, b) = case !mode of `First => a | `Second => b
fun annotated (a : 'a, b : 'a) : 'a = case !mode of `First => a | `Second => b
val () = (mode := `Second; print (annotated ("first", pick ("", "second\n"))))
