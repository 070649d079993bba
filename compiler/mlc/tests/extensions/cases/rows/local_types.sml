(* mlc: rows *)
(* A local datatype takes the type variables around it as hidden arguments, but not the row variables. *)
fun unrelated (r : {a : int, ... : 'r}) = let datatype t = T of int in case T 1 of T n => n + #a r end
fun earlier r = let datatype t = T of 'a val T x = T (#a r) in (r : {a : 'a, ... : 'r}; x) end
fun raised (r : {a : int, ... : 'r}) =
  let exception X of {a : int, ... : 'r} in (raise X r) handle X s => #a s end
val () = print (Int.toString (unrelated {a = 1, b = 2} + earlier {a = 10} + raised {a = 100, c = ()}) ^ "\n")
(*! fun held (r : {a : int, ... : 'r}) = let datatype t = T of {a : int, ... : 'r} in 1 end *)
(*! fun held r = let datatype t = T of {a : int, ... : 'r} in 1 end *)
