(* mlc: rows *)
(* Objects as records. A method takes the object itself, so calls are bound late; inheritance is extension. *)

fun send method object = method object object

fun point x =
  { x = x,
    name = fn _ => "point",
    describe = fn self => send #name self ^ " at " ^ Int.toString (#x self) }

(* Works on any object with an `x`, and keeps all its other fields. *)
fun move distance object = {object with x = #x object + distance}

(* Mixins: one overrides a method, and one adds a field and calls the method that it overrides. *)
fun named name parent = {parent with name = fn _ => name}
fun coloured colour parent =
  {parent with colour = colour, describe = fn self => #colour self ^ " " ^ #describe parent self}

fun show object = print (send #describe object ^ "\n")

val () = show (point 1)
val () = show (move 2 (named "marker" (point 1)))
val () = show (move 10 (named "pixel" (coloured "red" (point 5))))

(* An object whose methods return objects like itself has a recursive type. *)
fun counter n = {value = n, next = fn () => counter (n + 1)}
val () = print (Int.toString (#value (#next (#next (counter 0) ()) ())) ^ "\n")
