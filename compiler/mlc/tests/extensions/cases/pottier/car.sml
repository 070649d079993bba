(* mlc: subtyping *)
(* Example 3. The paper's conditions are on the fields `N and `C; here they are on the types of their payloads. *)
fun car (`N u) = `E u
  | car (`C (x, r)) = x
val first = car (`C (1, `C (true, `N ())))
val error = car (`N ())
val either = fn b => car (if b then `N () else `C (1, `N ()))
val () = print (Int.toString first ^ "\n")
(*! val _ = either true + 1 *)
(*! val _ = car (`Other ()) *)
