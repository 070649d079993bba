(* mlc: classes successor *)
fun say s = print (s ^ "\n")
class 'a Show = sig val show : 'a -> string end
class 'a Pretty ['a Show] = sig val pretty : 'a -> string end
instance int Show = struct val show = Int.toString end
and bool Show = struct val show = Bool.toString end
and int Pretty = struct fun pretty n = "#" ^ show n end
instance 'a list Show ['a Show] = struct fun show l = "[" ^ concat (map show l) ^ "]" end

datatype item = Item of exists 'a ['a Show]. 'a | Two of exists 'a ''b ['a Pretty, ''b Show]. 'a * ''b * item | Nothing
instance item Show = struct
  fun show (Item x) = show x
    | show (Two (a, b, Item c)) = pretty a ^ show [a] ^ show (b = b) ^ show c
    | show (Two (a, _, _)) = show a ^ "..."
    | show Nothing = "-"
end
fun wrap x = Item [x]
val packed = (Item [1], [])
do say (show [Item 1, wrap true, #1 packed, Two (2, false, Item 3), Two (4, 5, Nothing), Nothing])
do say (show (map Item [6, 7]))

(* Rules at several leaves of the tree, which open different packages. *)
fun pair (Item x, Item y, 0) = show x ^ show y
  | pair (_, Item y, 1 | 2) = "second " ^ show y
  | pair (Item x, _, _) = "first " ^ show x
  | pair ((Two (_, _, rest), _, _) | (rest, _, 3)) = "rest " ^ show rest
  | pair _ = "none"
do app (say o pair)
  [(Item 1, Item true, 0), (Nothing, Item 2, 2), (Item 3, Item 4, 1), (Item 5, Nothing, 0), (Item 6, Item 7, 9),
   (Two (1, 1, Item 8), Nothing, 0), (Nothing, Nothing, 3), (Nothing, Item 1, 0)]

signature BOX = sig datatype t = Box of exists 'a ['a Show]. 'a end
structure Box :> BOX = struct datatype t = Box of exists 'b ['b Show]. 'b end
functor Use (B : BOX) = struct fun round x = case B.Box x of B.Box y => show y end
structure U = Use (Box)
do say (U.round [1])
(*! val _ = Item "s" *)
(*! fun more (Item x) = pretty x *)
(*! fun either ((Item x, _) | (_, Item x)) = show x *)
(*! datatype bad = Bad of exists 'a ['a Show]. int *)
(*! structure B : BOX = struct datatype t = Box of exists 'b. 'b end *)
(*! structure B : BOX = struct datatype t = Box of exists 'b ['b Pretty]. 'b end *)
