(* Evaluates a line in reverse Polish notation. *)
functor Calculator (Number : FIELD) : sig val evaluate : string -> string end =
struct
  open Number

  exception Malformed of string

  fun step ("+", b :: a :: stack) = add (a, b) :: stack
    | step ("-", b :: a :: stack) = add (a, negate b) :: stack
    | step ("*", b :: a :: stack) = multiply (a, b) :: stack
    | step ("/", b :: a :: stack) = multiply (a, invert b) :: stack
    | step (word, stack) =
        case Int.fromString word of
          SOME n => fromInt n :: stack
        | NONE => raise Malformed ("cannot use " ^ word ^ " here")

  fun evaluate line =
    (case foldl step [] (String.tokens Char.isSpace line) of
       [result] => toString result
     | _ => raise Malformed "not one result")
    handle Malformed reason => reason
         | Div => "division by zero"
end
