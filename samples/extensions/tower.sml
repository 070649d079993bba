(* mlc: coercions *)
(* A numeric tower: int <: ratio <: real <: complex. Each number is used wherever a wider one is expected. *)
datatype ratio = Ratio of int * int
datatype complex = Complex of real * real

subtype int <: ratio = fn n => Ratio (n, 1)
subtype ratio <: real = fn Ratio (n, d) => Real.fromInt n / Real.fromInt d
subtype real <: complex = fn x => Complex (x, 0.0)

fun gcd (a, 0) = abs a
  | gcd (a, b) = gcd (b, a mod b)

infix 7 //
fun n // d = Ratio (n div gcd (n, d), d div gcd (n, d))
fun addRatios (Ratio (a, b), Ratio (c, d)) = (a * d + c * b) // (b * d)
fun showRatio (Ratio (n, d)) = Int.toString n ^ "/" ^ Int.toString d

val i = Complex (0, 1)
fun add (Complex (a, b), Complex (c, d)) = Complex (a + c, b + d)
fun multiply (Complex (a, b), Complex (c, d)) = Complex (a * c - b * d, a * d + b * c)
fun modulus (Complex (a, b)) = Math.sqrt (a * a + b * b)
fun showComplex (Complex (a, b)) = Real.toString a ^ " + " ^ Real.toString b ^ "i"

(* forall 'a ['a <: real]. 'a list -> real *)
fun mean numbers = foldl (fn (x, sum) => x + sum) 0.0 numbers / length numbers

(* forall 'a 'b ['b <: 'a]. ('a -> 'b) -> 'a -> 'b *)
fun twice f x = f (f x)

fun say s = print (s ^ "\n")
val () = say (showRatio (foldl addRatios 1 [1 // 2, 1 // 3, 2]))
val () = say (Real.toString (1 // 4 + 0.5))
val () = say (showComplex (add (1 // 2, multiply (i, 2))))
val () = say (String.concatWith " " (map Real.toString [mean [1, 2], mean [1 // 2, 1], mean [0.25, 1 // 4]]))

(* `modulus` takes a complex number and gives a real one, which is a complex number again. *)
val () = say (Real.toString (twice modulus (add (3, multiply (4, i)))))

(* Subtyping is lifted through functions and records. *)
fun tabulate (f : int -> complex) = map (showComplex o f) [1, 4]
val () = app say (tabulate Math.sqrt)
val box = {width = 3, height = 1 // 2}
fun area ({width, height} : {width : real, height : real}) = width * height
val () = say (Real.toString (area box))
