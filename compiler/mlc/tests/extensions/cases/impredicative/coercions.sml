(* mlc: impredicative coercions *)
subtype int <: real = Real.fromInt
type id = forall 'a. 'a -> 'a
fun id x = x
fun choose x y = if true then x else y
fun apply f x = f x
fun both (f : id) = f 1 + size (f "s")
val ids : id list = [id, fn x => x]
val pairs : (id * real) list = [(id, 1), (id, 2.5)]
fun constant (_ : real) : id = id
val widened : int -> int -> real = constant
val total = let fun twice l = l @ l in length (twice (choose [] ids)) + apply both id + both (hd (id :: ids)) end
val () = print (Real.toString (#2 (hd pairs) + total + widened 1 2) ^ "\n")
