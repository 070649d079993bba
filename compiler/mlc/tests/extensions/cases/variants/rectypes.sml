(* mlc: rectypes *)
fun self x = x x
fun nest x = nest [x]
fun stream n = (n, fn () => stream (n + 1))
type hungry = (int -> 'h as 'h)
val rec eat : hungry = fn _ => eat
val deep : ('l list as 'l) = [[], [[]]]
val () = print (Bool.toString (deep = [[], [[]]]) ^ Int.toString (#1 (#2 (stream 1) ())) ^ "\n")
(*! type bad = ('a as 'a) *)
(*! val _ = eat "s" *)
(*! val _ = eat = eat *)
