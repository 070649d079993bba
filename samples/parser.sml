(* Parser combinators, and a calculator written with them. *)

val terms = 20 (* benchmark: 100000 *)

(* A parser takes some characters from the front of its input, or fails. *)
type 'a parser = char list -> ('a * char list) option

infix 1 >>=
infix 0 ||

fun return x : 'a parser = fn input => SOME (x, input)

fun (p >>= next) input =
  case p input of
    SOME (x, rest) => next x rest
  | NONE => NONE

fun (p || q) input =
  case p input of
    NONE => q input
  | success => success

fun satisfy wanted (c :: rest) = if wanted c then SOME (c, rest) else NONE
  | satisfy _ [] = NONE

fun many p = (p >>= (fn x => many p >>= (fn xs => return (x :: xs)))) || return []
fun some p = p >>= (fn x => many p >>= (fn xs => return (x :: xs)))

fun token p = p >>= (fn x => many (satisfy (fn c => c = #" ")) >>= (fn _ => return x))
fun symbol (c, meaning) = token (satisfy (fn other => other = c)) >>= (fn _ => return meaning)

(* One or more operands, joined by operators that associate to the left. *)
fun chain (operand, operator) =
  let fun continue left = (operator >>= (fn f => operand >>= (fn right => continue (f (left, right))))) || return left
  in operand >>= continue end

val number =
  token (some (satisfy (fn c => #"0" <= c andalso c <= #"9")))
  >>= (return o foldl (fn (c, n) => 10 * n + ord c - ord #"0") 0)

fun sum input = chain (product, symbol (#"+", op +) || symbol (#"-", op -)) input
and product input = chain (factor, symbol (#"*", op * ) || symbol (#"/", op div)) input
and factor input =
  (number || (symbol (#"(", ()) >>= (fn () => sum >>= (fn n => symbol (#")", n))))) input

fun numeral n =
  if n < 0 then "-" ^ numeral (~n)
  else concat [if n > 9 then numeral (n div 10) else "", str (chr (n mod 10 + ord #"0"))]

fun calculate text =
  (case sum (explode text) of
     SOME (n, []) => numeral n
   | SOME (_, rest) => "cannot read `" ^ implode rest ^ "`"
   | NONE => "not an expression")
  handle Div => "division by zero"

val () =
  app (fn text => print (text ^ "  =>  " ^ calculate text ^ "\n"))
    ["1 + 2 * 3", "(1 + 2) * 3", "10 - 4 - 9", "7 / (3 - 3)", "2 * (3 + 4", "oops"]

fun series (0, parts) = concat ("0" :: parts)
  | series (k, parts) = series (k - 1, " + (" :: numeral k :: " * 3 - 1) / 2" :: parts)

val () = print ("a long series  =>  " ^ calculate (series (terms, [])) ^ "\n")
