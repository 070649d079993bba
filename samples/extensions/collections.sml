(* mlc: classes *)
(* Classes of several parameters. A collection determines its elements, so `count` needs no annotation although its
   type does not mention them; and the types of a product's factors determine that of the product. *)

class ('c, 'e) Collection ['c -> 'e] = sig
  val empty : 'c
  val insert : 'e * 'c -> 'c
  val fold : ('e * 'r -> 'r) -> 'r -> 'c -> 'r
end

instance ('a list, 'a) Collection = struct
  val empty = []
  val insert = op ::
  val fold = foldr
end

instance (string, char) Collection = struct
  val empty = ""
  fun insert (c : char, s : string) : string = str c ^ s
  fun fold f start (s : string) = foldr f start (explode s)
end

(* A set of small numbers, as the bits of a word. *)
datatype bits = Bits of word
fun bit (n : int) : word = Word.<< (0w1, Word.fromInt n)

instance (bits, int) Collection = struct
  val empty = Bits 0w0
  fun insert (n : int, Bits w) : bits = Bits (Word.orb (w, bit n))
  fun fold f start (Bits w) =
    foldr f start (List.filter (fn n => Word.andb (w, bit n) <> 0w0) (List.tabulate (Word.wordSize, fn n => n)))
end

(* forall 'c 'e [('c, 'e) Collection]. 'c -> int *)
fun count (c : 'c) : int = fold (fn (_, n) => n + 1) 0 c

(* Between any two collections of the same elements. *)
fun copy (c : 'c) : 'd = fold insert empty c

val distinct : bits = copy [3, 1, 4, 1, 5, 9, 2, 6, 5]
val () = print (String.concatWith " " (map Int.toString (copy distinct)) ^ "\n")
val () = print (Int.toString (count distinct) ^ " numbers, " ^ Int.toString (count "mississippi") ^ " letters\n")

class ('a, 'b, 'c) Times ['a 'b -> 'c] = sig val times : 'a * 'b -> 'c end

instance (int, int, int) Times = struct val times = op * end
instance (int, string, string) Times = struct
  fun times (n : int, s : string) : string = concat (List.tabulate (n, fn _ => s))
end
instance ('a, 'b list, 'c list) Times [('a, 'b, 'c) Times] = struct
  fun times (k : 'a, xs : 'b list) : 'c list = map (fn x => times (k, x)) xs
end

val () = print (String.concatWith " " (times (times (1, 3), ["ha", "ho"])) ^ "\n")
