(* mlc: subtyping *)
exception Stuck of string
fun lookup [] name = raise Stuck name
  | lookup ((key : string, v) :: rest) name = if key = name then v else lookup rest name
fun asInt (`Int n) = n | asInt _ = raise Stuck "int"
fun asBool (`Bool b) = b | asBool _ = raise Stuck "bool"
fun eval env e =
  case e of
    `Num n => `Int (n + 0)
  | `True => `Bool true
  | `False => `Bool false
  | `Var x => lookup env x
  | `Add (a, b) => `Int (asInt (eval env a) + asInt (eval env b))
  | `Sub (a, b) => `Int (asInt (eval env a) - asInt (eval env b))
  | `Less (a, b) => `Bool (asInt (eval env a) < asInt (eval env b))
  | `If (c, t, f) => if asBool (eval env c) then eval env t else eval env f
  | `Let (x, bound, body) => eval ((x, eval env bound) :: env) body
  | `Fn (x, body) => `Closure (x, body, env)
  | `Rec (f, x, body) => `RecClosure {self = f, param = x, body = body, env = env}
  | `Pair (a, b) => `Tuple (eval env a, eval env b)
  | `Fst p => (case eval env p of `Tuple (a, _) => a | _ => raise Stuck "pair")
  | `Snd p => (case eval env p of `Tuple (_, b) => b | _ => raise Stuck "pair")
  | `App (f, a) => apply (eval env f) (eval env a)
and apply f v =
  case f of
    `Closure (x, body, env) => eval ((x, v) :: env) body
  | `RecClosure (c as {self, param, body, env}) => eval ((param, v) :: (self, `RecClosure c) :: env) body
  | _ => raise Stuck "function"
fun show (`Int n) = Int.toString n
  | show (`Bool b) = Bool.toString b
  | show (`Tuple (a, b)) = "(" ^ show a ^ ", " ^ show b ^ ")"
  | show _ = "<fn>"
fun run e = show (eval [] e)
val program = `Let ("f", `Fn ("x", `Add (`Var "x", `Num 1)), `App (`Var "f", `Num 2))
val () = print (run program ^ "\n")

(* The rules of a match count as one, unless their results clash. *)
fun name `Red = "red" | name `Green = "green"
fun len `Nil = 0 | len (`Cons (_, r)) = 1 + len r
fun map f `Nil = `Nil | map f (`Cons (x, r)) = `Cons (f x, map f r)
fun foldr f z `Nil = z | foldr f z (`Cons (x, r)) = f (x, foldr f z r)
fun append `Nil ys = ys | append (`Cons (x, r)) ys = `Cons (x, append r ys)
fun filter p `Nil = `Nil | filter p (`Cons (x, r)) = if p x then `Cons (x, filter p r) else filter p r
fun get (`Some x) = x | get `None = 0
fun orElse d `None = d | orElse _ (`Some x) = x
fun bind (`Ok x) f = f x | bind (`Error e) _ = `Error e
fun toggle `On = `Off | toggle `Off = `On
fun shape `A = {a = 1} | shape `B = {b = 2}
fun insert (k, `Leaf) = `Node (`Leaf, k, `Leaf)
  | insert (k, t as `Node (l, x, r)) = if k < x then `Node (insert (k, l), x, r) else if k > x then `Node (l, x, insert (k, r)) else t
fun revApp ([], acc) = acc | revApp (x :: r, acc) = revApp (r, x :: acc)
fun merge (_, [], ys) = ys | merge (_, xs, []) = xs
  | merge (le, x :: xs, y :: ys) = if le (x, y) then x :: merge (le, xs, y :: ys) else y :: merge (le, x :: xs, ys)
fun assoc k [] = NONE | assoc k ((p as (k', _)) :: r) = if k = k' then SOME p else assoc k r
fun pair (p as (a, b)) = (length a + length b; p)
fun swapIn (a, i, j) = let val t = Array.sub (a, i) in Array.update (a, i, Array.sub (a, j)); Array.update (a, j, t); a end
fun simplify (`Add (`Num 0, e)) = simplify e | simplify (`Add (a, b)) = `Add (simplify a, simplify b) | simplify (`Neg (`Neg e)) = simplify e | simplify e = e
fun bump r = {r with n = #n r + 1}
fun value `Int = 1 | value `String = "one"

(* Conditions stay where a use needs them. *)
fun next `On = `Off | next `Off = `On
val () = case next `On of `Off => print "off\n"
