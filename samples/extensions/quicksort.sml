(* mlc: rows variants *)
(* The quicksort of the appendix of Rémy's records paper. No type is declared: a list is `Nil, or `Cons of a
   record. `mlc --emit-types` shows the recursive types that are inferred. *)

fun cons x rest = `Cons {hd = x, tl = rest}

fun fold _ `Nil last = last
  | fold f (`Cons cell) last = f (#hd cell) (fold f (#tl cell) last)

(* The first element that satisfies p, and all the others. *)
fun select _ `Nil = raise Fail "select"
  | select p (`Cons cell) =
      if p (#hd cell) then cell
      else let val found = select p (#tl cell) in {found with tl = cons (#hd cell) (#tl found)} end

fun partition p list =
  let
    fun place x {yes, no} = if p x then {yes = cons x yes, no = no} else {yes = yes, no = cons x no}
  in
    fold place list {yes = `Nil, no = `Nil}
  end

(* Sorts a list onto the front of another, around pivots that satisfy p. *)
fun sortAppend _ _ `Nil = (fn rest => rest)
  | sortAppend p le (list as `Cons _) =
      let
        val {hd = pivot, tl = others} = select p list
        val {yes = low, no = high} = partition (fn x => le (x, pivot)) others
      in
        sortAppend p le low o cons pivot o sortAppend p le high
      end

fun sort le list = sortAppend (fn _ => true) le list `Nil

fun fromList items = foldr (fn (x, rest) => cons x rest) `Nil items
fun show text list = print (String.concatWith " " (fold (fn x => fn rest => text x :: rest) list []) ^ "\n")

val () = show Int.toString (sort op <= (fromList [3, 1, 4, 1, 5, 9, 2, 6, 5, 3]))
val () = show (fn s => s) (sort String.<= (fromList ["row", "flag", "variant", "field"]))
