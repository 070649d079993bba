(* mlc: subtyping *)
val get : forall 'r 'a ['r <: {x : 'a, ...}]. 'r -> 'a * 'r = fn r => (#x r, r)
val rec last : forall 'l ['l <: [`More of 'l | `Done]]. 'l -> int = fn `More l => 1 + last l | `Done => 0
val maybe : {x : int either} -> int = fn r => #x (Row.override ({x = 0}, r))
val tag : {... : 'r} -> {tag : string, ... : 'r} = fn r => {tag = "t", ... = r}
type stream = ({next : unit -> 's, ...} as 's)
fun skip (s : stream) = #next (#next s ()) ()
fun ones () = {next = ones, one = 1}
val skipped = skip (ones ())
val anything : top list = [1, "two", fn x => x]
val () = print (Int.toString (#1 (get {x = 1, y = 2}) + last (`More `Done) + maybe {} + length anything) ^ "\n")
(*! val cast : forall 'a 'b ['b <: 'a]. 'a -> 'b = fn x => x *)
(*! val absurd : forall 'a [int <: 'a, 'a <: string]. 'a = 1 *)
(*! val odd : forall 'a [int <: string]. 'a -> 'a = fn x => x *)
(*! val late : forall 'a. 'a list = rev [] *)
(*! fun rank (f : forall 'a. 'a -> 'a) = f 1 *)
