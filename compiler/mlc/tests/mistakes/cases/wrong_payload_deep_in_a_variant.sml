(* mlc: variants *)
fun eval (`Int n) = n + 0 | eval (`Add (a, b)) = eval a + eval b | eval (`Mul (a, b)) = eval a * eval b | eval (`Neg a) = ~ (eval a) | eval (`Sub (a,b)) = eval a - eval b | eval (`If (a,b,c)) = eval (if eval a = 0 then b else c)
val n = eval (`Add (`Int 1, `Mul (`Int 2, `Int "3")))
