(* mlc: variants *)
(* An interpreter that grows without being edited. Each layer handles its own tags and hands the rest to the layer
   below. It evaluates subterms with `eval`, which is the finished interpreter, whatever that turns out to be. *)

fun arithmetic _ _ (`Num n) = n
  | arithmetic eval env (`Add (a, b)) = eval env a + eval env b
  | arithmetic eval env (`Mul (a, b)) = eval env a * eval env b

(* `other` can be neither `Var nor `Let, so a function that knows nothing of them can take it. *)
fun variables _ env (`Var name) = env name
  | variables eval env (`Let (name : string, bound, body)) =
      let val value = eval env bound in eval (fn n => if n = name then value else env n) body end
  | variables eval env other = arithmetic eval env other

fun conditionals eval env (`IfZero (test, yes, no)) = eval env (if eval env test = 0 then yes else no)
  | conditionals eval env other = variables eval env other

(* Two languages. Giving `small` a `Var is a type error. *)
fun small env term = arithmetic small env term
fun large env term = conditionals large env term

fun empty name = raise Fail ("unbound: " ^ name)
fun show n = print (Int.toString n ^ "\n")

val answer = `Mul (`Num 6, `Add (`Num 3, `Num 4))
val () = show (small empty answer)
val () = show (large empty (`Let ("x", answer, `IfZero (`Var "x", `Num 0, `Add (`Var "x", `Var "x")))))
