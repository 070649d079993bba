(* mlc: impredicative *)
(* Rearrangements that work on lists of any type. They are kept in a table, looked up by name and chained, and then one
   chain is used on numbers and on strings. *)

type shuffle = forall 'a. 'a list -> 'a list

fun rotate (l : 'a list) : 'a list = case l of [] => [] | x :: rest => rest @ [x]
fun alternate (l : 'a list) : 'a list = case l of x :: _ :: rest => x :: alternate rest | short => short

val table : (string * shuffle) list ref = ref [("reverse", rev), ("rotate", rotate)]

fun define (name : string, shuffle : shuffle) : unit = table := (name, shuffle) :: !table

fun lookup (name : string) : shuffle option = Option.map #2 (List.find (fn (key, _) => key = name) (!table))

fun andThen (second : shuffle, first : shuffle) : shuffle = fn l => second (first l)

(* Unknown names are left out. *)
fun chain (names : string list) : shuffle = foldl andThen (fn l => l) (List.mapPartial lookup names)

val () = define ("alternate", alternate)
val () = define ("twice", chain ["rotate", "rotate"])

val shuffle = chain ["twice", "reverse", "unknown", "alternate"]
val () = print (String.concatWith " " (map Int.toString (shuffle [1, 2, 3, 4, 5, 6])) ^ "\n")
val () = print (String.concatWith " " (shuffle ["do", "re", "mi", "fa", "sol"]) ^ "\n")
