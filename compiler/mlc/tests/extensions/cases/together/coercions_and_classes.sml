(* mlc: classes coercions *)
fun say s = print (s ^ "\n")
datatype digit = Zero | One
subtype int <: real = Real.fromInt
subtype digit <: int = fn Zero => 0 | One => 1

class 'a Show = sig val show : 'a -> string end
instance int Show = struct val show = Int.toString end
instance real Show = struct fun show r = "real " ^ Real.toString r end
instance ('a * 'b) Show ['a Show, 'b Show] = struct fun show (a, b) = show a ^ ", " ^ show b end

(* The instance is that of the least supertype that has one. *)
val () = say (show 1 ^ "; " ^ show One ^ "; " ^ show (One, if true then 1 else 0.5))
fun bracket x = "[" ^ show x ^ "]"
fun showAll l = concat (map (fn x => bracket x) l)
val () = say (showAll [Zero, One] ^ showAll [(One, 0.5)])
(*! val _ = show "text" *)
(*! class 'a Small ['a <: int] = sig val small : 'a end *)

(* A quantified type is invariant, but its instances are coerced. *)
fun both (f : forall 'a. 'a -> 'a) = f One + f 0.5
val () = say (show (both (fn x => x)))
(*! fun f (g : forall 'a ['a <: int]. 'a -> 'a) = g *)

datatype packed = Pack of exists 'a. 'a * ('a -> real)
fun unpack (Pack (x, f)) = f x + 1
val () = say (show (unpack (Pack (One, fn (n : int) => n))))

(* So it is for a type that only the context of an instance constrains. *)
class 'a Exact = sig val exact : 'a -> string end
instance real Exact = struct val exact = Real.toString end
instance 'a list Exact ['a Exact] = struct fun exact l = String.concatWith " " (map exact l) end
val () = say (exact [1, 2] ^ "; " ^ exact [[One]])
