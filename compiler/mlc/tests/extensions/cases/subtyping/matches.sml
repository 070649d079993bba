(* mlc: subtyping successor *)
fun show n = print (Int.toString n ^ "\n")
fun value `Int = 1 | value `String = "one" | value (`Both (`Int, x)) = x
val () = show (value `Int + size (value `String) + value (`Both (`Int, 2)))
(*! val _ = value (if true then `Int else `String) + 1 *)
fun pair (`A, `A) = 1 | pair (`B, _) = "b" | pair (_, `C) = 1.5
val () = show (pair (`A, `A) + size (pair (`B, `Z)))
fun rest (`A n) = `B n | rest other = other
fun onlyB (`B n) = n
val () = show (onlyB (rest (`A 3)) + onlyB (rest (`B 4)))
(*! val _ = onlyB (rest (`C 5)) *)
fun eval (`Number n) = n
  | eval (`Add (a, b)) = eval a + eval b
  | eval (`Negate a) = ~ (eval a)
val () = show (eval (`Add (`Number 1, `Negate (`Number 9))))
(*! val _ = eval (`Add (`Number 1, `Multiply 2)) *)
fun upto 0 = `Nil | upto n = `Cons (n, upto (n - 1))
fun sum `Nil = 0 | sum (`Cons (n, l)) = n + sum l
val () = show (sum (upto 4))
fun small (`One | `Two) = 1 | small `Many = "many"
val () = show (small `Two)
fun digit 0 = "zero" | digit (_ : Int64.int) = "other"
val () = print (digit 0 ^ digit 1 ^ "\n")
(*! val _ = digit "0" *)
(*! fun clash 0 = 1 | clash "0" = 2 *)
(*! fun clash (`A []) = 1 | clash (`A true) = 2 *)
