(* mlc: forall variants *)
fun say s = print (s ^ "\n")
type job = [`Id of forall 'a. 'a -> 'a | `Size of forall 'a. 'a list -> int | `Number of int | `None]
fun run (job : job) =
  case job of
    `Id f => f "id" ^ Int.toString (f 1)
  | `Size size => Int.toString (size [1] + size ["a", "b"])
  | `Number n => Int.toString n
  | `None => "none"
val () = say (run (`Id (fn x => x)) ^ run (`Size length) ^ run (`Number 4) ^ run `None)
fun choose n : job = if n = 0 then `None else `Id (fn x => x)
val () = say (run (choose 0) ^ run (choose 1))

(* The patterns' annotations give the parameter its type. *)
fun inferred (`Id (f : forall 'a. 'a -> 'a)) = f (f 1 + 1)
  | inferred (`Size (size : forall 'a. 'a list -> int)) = size [()]
  | inferred `None = 0
val () = say (Int.toString (inferred (`Id (fn x => x)) + inferred (`Size length) + inferred `None))

(* A catch-all has the tags that are left, those with a quantifier included. *)
fun simple `None = "none" | simple (`Number n) = Int.toString n
fun sized (job : [`Size of forall 'a. 'a list -> int | `Number of int | `None]) =
  case job of `Size size => Int.toString (size [1, 2]) | other => simple other
fun layered (job : job) = case job of `Id f => f "layer" | other => sized other
fun again (job : job) = case job of `Number 0 => "zero" | other => run other
fun paired (job : job, n) = case (job, n) of (`Id f, 0) => f "first" | (other, _) => run other
fun whole (job : job) = case job of `None => "" | all as `Id _ => run all | _ => "?"
val () = say (layered (choose 1) ^ layered (`Size length) ^ layered (`Number 7) ^ again (choose 1))
val () = say (paired (choose 1, 0) ^ paired (choose 1, 1) ^ whole (choose 1))
fun open' (job : [`Id of forall 'a. 'a -> 'a | ...]) = case job of `Id f => f `Done | other => other
val () = case open' (`Id (fn x => x)) of `Done => say "done" | _ => say "other"
fun nested (`Outer (`Id (f : forall 'a. 'a -> 'a), n)) = f n | nested _ = 0
val () = say (Int.toString (nested (`Outer (`Id (fn x => x), 3)) + nested `Other))
fun described `None = 0 | described (rest : [`Id of forall 'a. 'a -> 'a]) = case rest of `Id f => f 8
val () = say (Int.toString (described (`Id (fn x => x))))
(*! val _ = run (`Id (fn x => x + 1)) *)
(*! val _ = run (`Id ((fn x => x) (fn x => x))) *)
(*! val _ = run `Id *)
(*! fun partial (job : job) = case job of `Id f => 1 | `Number n => n | `None => 0 *)
(*! fun leak (job : job) = case job of `Id f => [] | other => [other] *)
