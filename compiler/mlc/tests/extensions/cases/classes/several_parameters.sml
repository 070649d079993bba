(* mlc: classes *)
fun say text = print (text ^ "\n")
class 'a Show = sig val show : 'a -> string end
class 'a Eq = sig val equal : 'a * 'a -> bool end
instance int Show = struct val show = Int.toString end
instance real Show = struct val show = Real.toString end
instance char Show = struct val show = str end
instance bool Show = struct val show = Bool.toString end
instance string Show = struct fun show s = s end
instance int Eq = struct val equal = op = end
instance char Eq = struct val equal = op = end

class ('c, 'e) Collection ['c -> 'e] = sig
  val empty : 'c
  val insert : 'c * 'e -> 'c
  val fold : ('e * 'r -> 'r) -> 'r -> 'c -> 'r
end
instance ('a list, 'a) Collection = struct
  val empty = []
  fun insert (xs, x) = x :: xs
  val fold = foldr
end
instance (string, char) Collection = struct
  val empty = ""
  fun insert (s, c) = str c ^ s
  fun fold f start s = fold f start (explode s)
end

(* The dependency makes the two elements one type, and finds one that the type does not mention. *)
fun twice c x y = insert (insert (c, x), y)
fun count c = fold (fn (_, n) => n + 1) 0 c
fun withOne c = insert (c, 1)
fun copy c = fold (fn (x, d) => insert (d, x)) empty c
fun join c = fold (fn (x, text) => show x ^ text) "" c
fun nested c = fold (fn (inner, n) => count inner + n) 0 c
fun annotated (c : 'c, x : 'e) = count (insert (c, x))
val () = say (join (twice [1] 2 3) ^ join (twice "" #"a" #"b") ^ copy [#"x", #"y"] ^ join (withOne []))
val () = say (show (nested ["ab", "c"] + nested [[()]] + annotated ("", #"c")))
(*! fun mixed c = (insert (c, true); insert (c, "two")) *)
(*! val _ = insert ("text", true) *)
(*! val _ = count true *)
(*! val _ = join [()] *)
(*! fun lost x = count (insert (empty, x)) *)

(* Inner functions, recursion and patterns. *)
fun addAll c xs = let fun add (x, d) = insert (d, x) fun size () = count c in (foldl add c xs, size ()) end
fun even (c, 0) = count c | even (c, n) = odd (fold (fn (x, d) => insert (d, x)) c c, n - 1)
and odd (c, n) = even (c, n)
val (first, second) = (count, join)
val () = say (#1 (addAll "a" [#"b"]) ^ show (even ([1], 3)) ^ show (first "abc") ^ second [1.5])

(* Written schemes, at any rank, and in packages. *)
val size : forall 'c 'e [('c, 'e) Collection]. 'c -> int = fn c => count c
val rec repeat : forall 'c 'e [('c, 'e) Collection]. 'c * 'e * int -> int =
  fn (c, _, 0) => count c | (c, x, n) => repeat ([c], insert (c, x), n - 1)
fun both (f : forall 'c 'e [('c, 'e) Collection, 'e Show]. 'c -> string) = f [1, 2] ^ f "ab"
datatype any = Any of exists 'c 'e [('c, 'e) Collection, 'e Show]. 'c * 'e
fun grown (Any (c, x), true) = join (insert (c, x))
  | grown (Any (c, _), _) = show (count c)
val () = say (show (size "ab" + repeat ("", #"x", 2)) ^ both join)
val () = say (grown (Any ([1], 2), true) ^ grown (Any ("abc", #"d"), false))
(*! val bare : forall 'c. 'c -> int = count *)
(*! val other : forall 'c 'e [('c, 'e) Collection]. 'c -> 'c = fn c => insert (c, true) *)
(*! val vague : forall 'c 'e [('c, 'e) Collection]. 'e -> int = fn _ => 1 *)
(*! val few : forall 'c ['c Collection]. 'c -> int = count *)

(* Superclasses of either kind. The dependency is inherited. *)
class ('c, 'e) Set [('c, 'e) Collection, 'e Eq] = sig val isSet : 'c -> bool end
fun member (c, x) = fold (fn (y, found) => found orelse equal (x, y)) false c
instance ('a list, 'a) Set ['a Eq] = struct
  fun isSet [] = true | isSet (x :: xs) = not (member (xs, x)) andalso isSet xs
end
fun add (c, x) = if member (c, x) orelse not (isSet c) then c else insert (c, x)
val addTwice : forall 'c 'e [('c, 'e) Set]. 'c * 'e -> 'c = fn (c, x) => if equal (x, x) then add (add (c, x), x) else c
val () = say (join (addTwice ([1, 2], 3)))
class 'c Text [('c, char) Collection] = sig val name : 'c -> string end
instance string Text = struct fun name _ = "string" end
fun describe c = name c ^ join c
val () = say (describe "!")
(*! instance ('a option, 'a) Set ['a Eq] = struct fun isSet _ = true end *)
(*! instance bool Text = struct fun name _ = "bool" end *)

(* Contexts, which may have variables that only a dependency determines. *)
datatype 'c counted = Counted of int * 'c
instance ('c counted, 'e) Collection [('c, 'e) Collection] = struct
  val empty = Counted (0, empty)
  fun insert (Counted (n, c), x) = Counted (n + 1, insert (c, x))
  fun fold f start (Counted (_, c)) = fold f start c
end
instance 'c counted Show [('c, 'e) Collection, 'e Show] = struct
  fun show (Counted (n, c)) = show n ^ ":" ^ join c
end
fun shown c = show (Counted (0, c))
val () = say (show (twice empty #"a" #"b" : string counted counted) ^ shown [Counted (1, [true])])
(*! val _ = show (Counted (0, [()])) *)

(* Without a dependency, the types must say it all. Standard ML's overloading takes its defaults. *)
class ('a, 'b) Convert = sig val convert : 'a -> 'b end
instance (int, real) Convert = struct val convert = real end
instance (int, string) Convert = struct val convert = show end
instance ('a list, 'b list) Convert [('a, 'b) Convert] = struct fun convert xs = map convert xs end
fun toText x : string = convert x
val () = say (show (convert 1 : real) ^ toText 2 ^ concat (convert [3, 4]))
(*! val _ = show (convert 1) *)
(*! fun through x = toText (convert x) *)
(*! val _ = convert 1 : bool *)

class ('a, 'b, 'c) Plus ['a 'b -> 'c] = sig val plus : 'a * 'b -> 'c end
instance (int, int, int) Plus = struct val plus = op + end
instance (int, real, real) Plus = struct fun plus (n, x) = real n + x end
instance (real, int, real) Plus = struct fun plus (x, n) = plus (n : int, x : real) end
fun sum (x, y, z) = plus (plus (x, y), z)
fun three () = plus (1, 2)
val half = let val x = sum (1, 2.5, 3) in x * x / 2.0 end
val () = say (show half ^ " " ^ show (three ()))

(* What cannot be declared. *)
(*! instance (string, int) Collection = struct end *)
(*! instance (string, char) Collection = struct end *)
(*! instance ('a, string) Convert = struct end *)
(*! instance ('a option, 'b) Collection = struct end *)
(*! instance (int list, bool) Convert = struct end *)
(*! instance ('a, 'b) Convert = struct end *)
(*! instance ('a option, 'b) Convert [('a option option, 'b) Convert] = struct end *)
(*! instance 'a option Show [('a, 'b) Convert] = struct end *)
(*! instance int Convert = struct end *)
(*! class ('a, 'b) Loose = sig val loose : 'a -> int end *)
(*! class ('a, 'b) Stray ['a -> 'c] = sig end *)

(* A dependency can enlarge a constraint for ever. *)
instance ('a option, 'b list, 'c list) Plus [('a, 'b, 'c) Plus] = struct fun plus _ = [] end
class ('a, 'b, 'c) Scale ['a 'b -> 'c] = sig val scale : 'a * 'b -> 'c end
instance ('a, 'b list, 'c list) Scale [('a, 'b, 'c) Scale] = struct fun scale (k, xs) = map (fn x => scale (k, x)) xs end
(*! fun endless (b, k, x) = if b then scale (k, [x]) else x *)
