(* mlc: subtyping *)
(* Options merged by concatenation. A caller names only what it wants changed, and the types follow each field. *)

val defaults = {width = 24, fill = #".", align = `Left}

fun pad {width, fill, align, ...} text =
  let
    fun filler count = CharVector.tabulate (Int.max (count, 0), fn _ => fill)
    val room = width - size text
  in
    case align of
      `Left => text ^ filler room
    | `Right => filler room ^ text
    | `Centre => filler (room div 2) ^ text ^ filler (room - room div 2)
  end

fun line options text = print (pad (Row.override (defaults, options)) text ^ "\n")

val () = line {} "as it comes"
val () = line {align = `Right} "to the right"
val () = line {align = `Centre, fill = #"=", note = "ignored"} " centred "

(* Styles combine only if they say different things: `Row.union (narrow, narrow)` is a type error. *)
val narrow = {width = 12}
val starred = {fill = #"*", align = `Centre}
val () = line (Row.union (narrow, starred)) "both"

(* Which fields these have is known only at run time. *)
val layers = [{width = 16}, {fill = #"-"}, {width = 20, align = `Right}]
val () = line (foldl (fn (layer, merged) => Row.override (merged, layer)) {} layers) "layered"
