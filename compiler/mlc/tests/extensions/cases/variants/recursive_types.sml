(* mlc: rows variants *)
fun len `Nil = 0 | len (`Cons (_, l)) = 1 + len l
fun twoAtOnce `Nil = 0 | twoAtOnce (`Cons (_, l)) = len l
fun even `Z = true | even (`S n) = odd n
and odd `Z = false | odd (`S n) = even n
fun send object = #method object object
fun ping n = {pong = fn () => pong n, n = n} and pong n = {ping = fn () => ping n}
type 'a tree = ([`Leaf | `Node of 't * 'a * 't] as 't)
fun flat (`Leaf : 'a tree) = [] | flat (`Node (l, x, r)) = flat l @ x :: flat r
type unrolled = [`Z | `S of ([`Z | `S of [`Z | `S of 'n]] as 'n)]
val two : unrolled = `S (`S `Z)
val rolled : ([`Z | `S of 'n] as 'n) = two
type rose = ({label : int, children : 'r list} as 'r)
fun total (t : rose) = foldl op + (#label t) (map total (#children t))
val cell = ref `End
val () = cell := `Next cell
val () = case !cell of `Next c => print (Bool.toString (c = cell andalso even rolled) ^ "\n") | `End => ()
datatype 'a wrap = Wrap of ([`Stop | `Go of 'a * 'w * 'a wrap] as 'w)
fun count (Wrap `Stop) = 0 | count (Wrap (`Go (_, a, b))) = 1 + count (Wrap a) + count b
val () = print (Int.toString (count (Wrap (`Go (1, `Stop, Wrap `Stop))) + total {label = 1, children = []}) ^ "\n")
(*! type bad = ('a list as 'a) *)
(*! type bad = ('a as 'a) *)
(*! type bad = (int * 'a as 'a) *)
(*! fun self x = x x *)
(*! val _ = len (`Cons (1, `Cons (2, `End))) *)
