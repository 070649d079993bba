(* mlc: classes *)
fun say s = print (s ^ "\n")
class 'a Show = sig val show : 'a -> string end
class 'a Eq = sig val equal : 'a * 'a -> bool end
class 'a Ord ['a Eq] = sig val less : 'a * 'a -> bool end
class 'a Hash ['a Eq] = sig val hash : 'a -> int end
class 'a Key ['a Ord, 'a Hash, 'a Show] = sig end
class 'a Fold = sig val fold : (int * 'b -> 'b) -> 'b -> 'a -> 'b val tagged : forall 'b ['b Show]. 'a -> 'b -> string end
instance int Show = struct val show = Int.toString end
and string Show = struct fun show s = s end
and unit Show = struct fun show () = "()" end
and real Show = struct val show = Real.toString end
instance int Key = struct end
and int Ord = struct val less = op < end
and int Eq = struct val equal = op = end
and int Hash = struct fun hash n = n end
instance int Fold = struct fun fold f z n = f (n, z) fun tagged n x = show n ^ show x end
instance 'a list Show ['a Show] = struct
  val separator = (print "built\n"; ",")
  fun show l = "[" ^ String.concatWith separator (map show l) ^ "]"
end
instance ('a * 'b) Show ['a Show, 'b Show] = struct fun show (a, b) = show a ^ "&" ^ show b end
datatype 'a tree = Node of 'a * 'a forest and 'a forest = Forest of 'a tree list
instance 'a tree Show ['a Show] = struct fun show (Node (x, f)) = show x ^ show f end
and 'a forest Show ['a Show] = struct fun show (Forest []) = "" | show (Forest (t :: l)) = "<" ^ show t ^ ">" ^ show (Forest l) end
val () = say (show (Node (1, Forest [Node (2, Forest [])])))
datatype 'a nest = Flat of 'a | Deep of ('a * 'a) nest
instance 'a nest Show ['a Show] = struct fun show (Flat x) = show x | show (Deep n) = show n end
val () = say (show (Deep (Deep (Flat ((1, 2), (3, 4))))))
fun ground n = show [n + 0]
val () = say (ground 1 ^ ground 2 ^ show [3])
fun key k = if equal (k, k) andalso less (k, k) then hash k else size (show k)
fun all (k : 'a) = (forall 'b ['b Key]. fn k : 'b => key k)
val () = say (show (key 10) ^ tagged 1 "x" ^ show (fold op :: [] 4))
fun ping x 0 = show x | ping x n = pong x (n - 1) and pong x n = ping x n
fun f x = show x and g n = n + 1
fun outer x = let fun inner y = show (x, y) in inner 1 ^ inner "s" end
fun sum (x, y) = show (x + y)
fun both x = x = x andalso equal (x, x)
val alias = show
val (first, second) = (show, fn x => equal (x, x))
val {shown} = {shown = fn x => show [x]}
val () = say (ping 1 2 ^ outer () ^ sum (1, 2) ^ alias 1.5 ^ first "s" ^ Bool.toString (second 1) ^ shown 1)
fun rank (f : forall 'a ['a Show]. 'a -> string) = f 1 ^ f "s"
datatype printer = Printer of forall 'a ['a Show]. 'a -> string
val () = say (rank show ^ rank (fn x => show (x, x)) ^ (case Printer show of Printer p => p 1 ^ p ()))
val restricted = (fn f => f) show
val () = say (restricted 1)
(*! val _ = show [(1, [true])] *)
(*! val _ = show not *)
(*! val {a, b} = {a = show, b = 1} *)
(*! val cell = ref [] fun peek () = show (!cell) *)
(*! val _ = show [] *)
(*! val _ = show {a = 1} *)
(*! val rigid = forall 'a. fn (x : 'a) => show x *)
(*! val weak : forall 'a ['a Ord]. 'a -> int = hash *)
(*! val _ = restricted "s" *)
(*! instance 'a option Show = struct fun show NONE = "" | show (SOME x) = show x end *)
(*! instance 'a list Eq ['a Ord] = struct fun equal _ = true end instance 'a list Ord ['a Eq] = struct fun less _ = true end *)
(*! instance ('a * 'a) Eq = struct fun equal _ = true end *)
(*! instance 'a Eq = struct fun equal _ = true end *)
(*! instance bool Eq = struct fun equal _ = 1 end *)
(*! instance bool Eq = struct fun equals _ = true end *)
(*! instance bool Nothing = struct end *)
(*! class 'a Constant = sig val constant : int end *)
(*! fun early () = show true instance bool Show = struct val show = Bool.toString end *)
