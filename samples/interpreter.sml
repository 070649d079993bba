(* An interpreter for a small functional language, with closures and run-time errors. *)

val argument = 12 (* benchmark: 30 *)

datatype operator = Plus | Minus | Times | Less

datatype term =
    Number of int
  | Name of string
  | Operate of term * operator * term
  | If of term * term * term
  | Function of string * term
  | Call of term * term
  | LetRec of {name : string, parameter : string, body : term, scope : term}

datatype value = Int of int | Bool of bool | Closure of value -> value

exception Error of string

fun lookup name [] = raise Error (name ^ " is not defined")
  | lookup name ((other, value) :: rest) = if name = other then value else lookup name rest

fun operate (Int a, Plus, Int b) = Int (a + b)
  | operate (Int a, Minus, Int b) = Int (a - b)
  | operate (Int a, Times, Int b) = Int (a * b)
  | operate (Int a, Less, Int b) = Bool (a < b)
  | operate _ = raise Error "arithmetic needs numbers"

fun eval _ (Number n) = Int n
  | eval env (Name name) = lookup name env
  | eval env (Operate (left, operator, right)) = operate (eval env left, operator, eval env right)
  | eval env (If (condition, yes, no)) =
      (case eval env condition of
         Bool truth => eval env (if truth then yes else no)
       | _ => raise Error "a condition must be true or false")
  | eval env (Function (parameter, body)) = Closure (fn value => eval ((parameter, value) :: env) body)
  | eval env (Call (function, operand)) =
      (case eval env function of
         Closure f => f (eval env operand)
       | _ => raise Error "only a function can be called")
  | eval env (LetRec {name, parameter, body, scope}) =
      let fun f value = eval ((parameter, value) :: (name, Closure f) :: env) body
      in eval ((name, Closure f) :: env) scope end

fun show (Int n) =
      if n < 0 then "-" ^ show (Int (~n))
      else if n < 10 then substring ("0123456789", n, 1)
      else show (Int (n div 10)) ^ show (Int (n mod 10))
  | show (Bool truth) = if truth then "true" else "false"
  | show (Closure _) = "a function"

fun run (title, term) =
  let val answer = show (eval [] term) handle Error why => "error: " ^ why | Overflow => "too large"
  in print (title ^ " = " ^ answer ^ "\n") end

(* let rec f n = if n < 2 then base else step in f input *)
fun recurrence (base, step) input =
  LetRec
    {name = "f", parameter = "n", body = If (Operate (Name "n", Less, Number 2), base, step),
     scope = Call (Name "f", Number input)}

fun earlier k = Call (Name "f", Operate (Name "n", Minus, Number k))

val fibonacci = recurrence (Name "n", Operate (earlier 1, Plus, earlier 2))
val factorial = recurrence (Number 1, Operate (Name "n", Times, earlier 1))
val twice = Function ("f", Function ("x", Call (Name "f", Call (Name "f", Name "x"))))
val square = Function ("x", Operate (Name "x", Times, Name "x"))

val () =
  app run
    [("fibonacci", fibonacci argument),
     ("factorial 10", factorial 10),
     ("factorial 30", factorial 30),
     ("twice square 3", Call (Call (twice, square), Number 3)),
     ("twice square", Call (twice, square)),
     ("3 square", Call (Number 3, square)),
     ("square y", Call (square, Name "y"))]
