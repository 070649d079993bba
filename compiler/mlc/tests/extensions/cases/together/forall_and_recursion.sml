(* mlc: classes rows variants *)
fun say s = print (s ^ "\n")
type 'a seq = ([`Nil | `Cons of 'a * 's] as 's)
fun count `Nil = 0 | count (`Cons (_, rest)) = 1 + count rest
fun first (`Cons (x, _)) _ = x | first `Nil default = default

(* A recursive type mentions the variable of an inner quantifier, a constructor or a method. *)
fun both (size : forall 'a. 'a seq -> int) = size (`Cons (1, `Nil)) + size (`Cons ("a", `Cons ("b", `Nil)))
val unrolled : (forall 'a. [`Nil | `Cons of 'a * 'a seq] -> int) -> int = both
val () = say (Int.toString (both count + unrolled count))
datatype measure = Measure of forall 'a. 'a seq -> int
datatype some = Some of exists 'b. 'b seq * ('b -> string)
fun show (Some (`Cons (x, rest), f)) = f x ^ show (Some (rest, f)) | show (Some (`Nil, _)) = "."
val () = case Measure count of Measure m => say (show (Some (`Cons (m `Nil, `Cons (2, `Nil)), Int.toString)))
class 'a Pick = sig val pick : 'a -> 'b seq -> 'b -> 'b end
instance bool Pick = struct fun pick take s default = if take then first s default else default end
val () = say (pick true (`Cons ("yes", `Nil)) "no" ^ Int.toString (pick false (`Cons (1, `Nil)) 0))
fun nest (f : forall 'a. 'a -> forall 'b. ([`End | `More of 'a * 'b * ([`Up of 's | `On of 't] as 't)] as 's) -> int) =
  f 1 (`More (2, "b", `On (`Up `End)))
fun steps `End = 0 | steps (`More (_, _, t)) = climb t and climb (`Up s) = steps s | climb (`On t) = 1 + climb t
fun apply (x : 'c) = let fun local' (size : forall 'a. ([`Stop of 'c | `Go of 'a * 's] as 's) -> 'c) = size (`Go (1, `Stop x))
                  fun stop (`Stop c) = c | stop (`Go (_, s)) = stop s
              in local' stop end
val () = say (Int.toString (nest (fn _ => steps)) ^ apply "stop")

(* It contains a quantifier. *)
type steps = ([`Done | `Step of (forall 'a. 'a list -> 'a list) * 's] as 's)
fun perform (steps : steps) (ns, ss) =
  case steps of `Done => (ns, ss) | `Step (f, rest) => perform rest (f ns, f ss)
val () = say (concat (#2 (perform (`Step (rev, `Step (tl, `Done))) ([1], ["a", "b", "c"]))))

(* It recurs under that quantifier. *)
type 'c object = ({log : forall 'a. 'a -> ('a -> string) -> 's, state : 'c} as 's)
fun logger text : string object = {log = fn x => fn show => logger (text ^ show x), state = text}
fun twice (object : 'c object) = #log (#log object 1 Int.toString) true Bool.toString
val () = say (#state (twice (logger "")) ^ let fun again (object : 'c object) = twice object in #state (again (logger "x")) end)
val method = fn (object : int object) => {object with extra = ()}

(* An abstract type's own binder does not capture the variable. *)
structure Seq : sig type 'a t val use : (forall 'a. 'a t -> 'a -> 'a) -> int end = struct
  type 'a t = 'a seq
  fun use (f : forall 'a. 'a seq -> 'a -> 'a) = f (`Cons (6, `Nil)) 0
end
val () = say (Int.toString (Seq.use first))
(*! val _ = both (fn `Nil => 0 | `Cons (n, _) => n) *)
(*! val wrong : (forall 'a. ([`Nil | `Cons of 'a * [`Nil | `Cons of int * 's]] as 's) -> int) -> int = both *)
(*! fun leak (Some (items, _)) = items *)
(*! val _ = [logger ""] *)
(*! type loose = (forall 'c. 'c object -> 'c) -> int *)
(*! type nested = ({m : forall 'a. ([`Out of 's | `In of 'a * 't] as 't)} as 's) *)
(*! type unguarded = ((forall 'a. 's) as 's) *)
