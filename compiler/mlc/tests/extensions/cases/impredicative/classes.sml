(* mlc: impredicative classes *)
class 'a Show = sig val show : 'a -> string end
class 'a Size = sig val count : 'a -> int val beside : 'a * 'b -> 'b list end
instance int Show = struct val show = Int.toString end
instance bool Show = struct val show = Bool.toString end
instance 'a list Show ['a Show] = struct fun show l = concat (map show l) end
instance 'a list Size = struct val count = length fun beside (l, y) = map (fn _ => y) l end

type shower = forall 'a ['a Show]. 'a -> string
val showers : shower list = [show, fn x => "<" ^ show x ^ ">"]
fun twice x = show x ^ show x
fun use (f : shower) = f 1 ^ f [true]
val () = app (fn f => print (f 1 ^ f false ^ "\n")) (twice :: showers)
val () = print (concat (map use showers) ^ hd showers 2 ^ "\n")
fun labelled x y = (show x, y)
val pair = labelled 1 showers
val () = print (show (count showers + count (beside ([1], showers))) ^ "\n")
(*! val _ = show showers *)
(*! val _ : (forall 'a. 'a -> string) list = showers *)
