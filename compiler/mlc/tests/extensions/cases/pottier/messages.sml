(* mlc: subtyping *)
(* Example 5. *)
val text = ref ""
val object = {getText = fn () => !text,
              setText = fn s => text := s,
              select = fn (from, count) => text := String.substring (!text, from, count)}
fun iter (f : 'a -> unit) ([] : 'a list) : unit = ()
  | iter f (x :: rest) = (f x; iter f rest)
val result = iter (Row.send object) [`setText "Hello!", `select (0, 5)]
(*! val _ = iter (Row.send object) [`setText "Hello!", `getText ()] *)
val send = Row.send
fun getText object = Row.send object `getText
val () = print (getText object ^ "\n")
