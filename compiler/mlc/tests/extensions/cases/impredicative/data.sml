(* mlc: impredicative smlnj *)
fun say n = print (Int.toString n ^ "\n")
type id = forall 'a. 'a -> 'a
fun id x = x
fun both (f : id) = f 1 + size (f "s")
val ids : id list = [fn x => x, id]

(* Lists, options and vectors. *)
val more = rev (id :: ids @ [id] @ tl ids)
val nested = [[], ids, [id]]
val first = List.find (fn f => f true andalso f 1 = 1) more
val () = say (foldl (fn (f, n) => f n + size (f "s")) 0 (List.concat nested) + both (valOf first))
val () = say (both (getOpt (first, id)) + both (List.nth (ids, 1)) + valOf (Option.map both (SOME id)))
val vector = Vector.fromList ids
val literal = #[ids, []]
val () = say (both (Vector.sub (vector, 0)) + (case vector of #[f, _] => f 1 + size (f "") | _ => 0))
val tails = map (fn l => tl l) [ids, ids]
val tabulated = List.tabulate (2, fn _ => ids)
(*! val _ = (fn n => n + 1) :: ids *)
(*! val _ : (int -> int) list = ids *)
(*! val _ = ids = ids *)

(* References and arrays. *)
val cell : id ref = ref id
val stack = ref ids
val () = (cell := (fn x => x); stack := !cell :: !stack; cell := hd (!stack))
val array = Array.array (2, ids)
val () = Array.update (array, 0, [id])
val () = say (both (!cell) + !cell 1 + length (Array.sub (array, 0)) + (if cell = cell then 1 else 0))
fun read (ref (f : id)) = (f 1, f "s")
(*! val () = cell := (fn n => n + 1) *)

(* The value restriction. *)
(*! val bad : forall 'a. 'a list ref = ref [] *)
(*! val bad : forall 'a. 'a list ref = id (ref []) *)
(*! val bad : (forall 'a. 'a list ref) list = [ref []] *)
(*! val bad : (forall 'a. 'a list ref) option = SOME (ref []) *)
(*! val bad : id list = [let val r = ref NONE in fn x => (r := SOME x; x) end] *)
(*! val bad = (print "effect"; fn x => x) :: ids *)
val shared : (forall 'a. 'a list) ref = ref []
(*! val () = shared := [1] *)

(* Tuples and records. *)
val pairs : (id * int) list = [(id, 1), (fn x => x, 2)]
val (functions, numbers) = ListPair.unzip ((id, 3) :: pairs)
val records : {name : string, run : id} list = [{name = "one", run = id}]
fun swap (a, b) = (b, a)
val swapped = map swap pairs
val () = say (both (#1 (hd pairs)) + both (hd (map #run records)) + both (#2 (hd swapped)) + length functions)
val last = hd (map #run [id (case id (0, hd records) of (_, record) => record)])
val wrapped = (fn record => SOME record) (hd records)
val zipped = ListPair.map (fn (f, n) => f n + size (f "")) (ids, [1, 2])

(* Datatypes, and patterns over them. *)
datatype 'a tree = Leaf | Node of 'a tree * 'a * 'a tree
datatype ('a, 'b) either = Left of 'a | Right of 'b
datatype 'a hidden = Hidden of exists 'b. 'b * ('b -> 'a)
val tree : id tree = Node (Leaf, id, Node (Leaf, fn x => x, Leaf))
fun fold _ z Leaf = z | fold f z (Node (l, x, r)) = fold f (f (x, fold f z l)) r
fun sum (Leaf : id tree) = 0 | sum (Node (l, f, r)) = sum l + f 1 + size (f "s") + sum r
val choices = [Left 1, Right ids]
val hidden = Hidden (1, fn _ => ids)
val () = say (sum tree + length (fold op :: [] tree) + (case hidden of Hidden (x, f) => both (hd (f x))))
val () = app (fn Left n => say n | Right (f :: _) => say (f 1 + size (f "")) | Right [] => ()) choices
fun head ((f : id) :: _) = (f 1, f "s") | head [] = (0, "")
fun some (SOME (f : id, n)) = f n + size (f "") | some NONE = 0
val () = say (case (first, ids) of (SOME f, [g, _]) => f 1 + size (f (g "s")) + g 1 | _ => 0)
datatype 'a tagger = Tagger of forall 'b. 'b -> 'a * 'b
val tagger = Tagger (fn x => (ids, x))
exception Found of id list
val () = say ((raise Found ids) handle Found (f :: _) => both f)

(* Infix application, and polymorphic values that are themselves used at polytypes. *)
infix |>
infixr $
fun x |> f = f x
fun f $ x = f x
val () = say $ both $ id
val () = ids |> map both |> foldl op + 0 |> say
val composed = both o hd
val () = say (composed ids + length (hd ids ids) + (fn l => length l) ids + (id |> both))
type nat = forall 'a. ('a -> 'a) -> 'a -> 'a
val zero : nat = fn _ => fn z => z
fun succ (n : nat) : nat = fn s => fn z => s (n s z)
fun add (m : nat) (n : nat) : nat = m succ n
fun times (m : nat) (n : nat) : nat = m (add n) zero
fun numeral 0 : nat = zero | numeral n = succ (numeral (n - 1))
val numerals = zero :: map numeral [2, 3]
val product = foldl (fn (m, n : nat) => times m n) (succ zero) (tl numerals)
val () = say (product (fn n => n + 1) 0 + size (product (fn s => s ^ ".") ""))
