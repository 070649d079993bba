(* mlc: rows variants forall *)
(* Types that mention each other are each printed once, after `where`. *)
fun exp `Zero = 0 | exp (`Add (a, b)) = exp a + exp b | exp (`Let (d, e)) = dec d + exp e | exp (`Case m) = rules m
and dec (`Val (p, e)) = pat p + exp e | dec (`Local (a, b)) = dec a + dec b | dec (`Fun m) = rules m
and pat `Any = 0 | pat (`Guarded (p, e)) = pat p + exp e | pat (`Or ps) = foldl op + 0 (map pat ps)
and rules {first = (p, e), others, ...} = pat p + exp e + (case others of `None => 0 | `More m => rules m)

type 'a tree = ('t where 't = {label : 'a, children : 'f} and 'f = [`Nil | `Cons of 't * 'f])
val leaf : int tree = {label = 1, children = `Nil}
val same : ({label : int, children : ([`Nil | `Cons of 't * 'f] as 'f)} as 't) = leaf
val plain : ('p * 'p where 'p = 'n list and 'n = int) = ([1], [2])
val renamed : ('a where 'a = 'b and 'b = [`A of 'a | `B of 'b | `C]) = `A (`B `C)
datatype 'a holder = Holder of ('x where 'x = [`Stop of 'a | `Y of 'y] and 'y = {x : 'x, holder : 'a holder option})
signature SIZED = sig val size : ('t -> int where 't = {label : 'a, children : 'f} and 'f = [`Nil | `Cons of 't * 'f]) end
structure Tree : SIZED = struct
  fun size {label = _, children} = 1 + all children
  and all `Nil = 0 | all (`Cons (t, f)) = size t + all f
end
val () = print (Int.toString (Tree.size same + exp (`Let (`Val (`Any, `Zero), `Zero))) ^ "\n")

(* What mentions the variable of a quantifier is defined inside it. *)
fun visit (f : forall 'v. ('a -> 'b -> 'c -> 'v where 'a = [`A of 'v | `AB of 'b | `AC of 'c]
                                                   and 'b = [`BA of 'a | `B of 'b | `BC of 'c]
                                                   and 'c = [`CA of 'a | `CB of 'b | `C of 'c])) = ()
(*! type bad = ('a where 'a = 'b list and 'b = int * 'a) *)
(*! type bad = ('a where 'a = 'b and 'b = 'a) *)
(*! type bad = ('a where 'a = int and 'a = string) *)
(*! type bad = ('a where 'a = int) * 'a *)
(*! val _ = exp (`Let (`Val (`Any, `Zero), `Case 1)) *)
(*! val _ = exp = 1 *)
