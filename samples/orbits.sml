(* Three bodies under gravity, in the plane. The leapfrog method keeps their total energy nearly constant. *)

val steps = 100 (* benchmark: 200000 *)

type vector = {x : real, y : real}
type body = {name : string, mass : real, place : vector, speed : vector}

infix 6 ++
fun ({x, y} : vector) ++ (other : vector) = {x = x + #x other, y = y + #y other}
fun scale (k, {x, y} : vector) = {x = k * x, y = k * y}
fun squared ({x, y} : vector) = x * x + y * y

(* Newton's method, which comes down on the root from above. *)
fun root a =
  let fun improve guess = let val next = (guess + a / guess) / 2.0 in if next < guess then improve next else guess end
  in improve ((a + 1.0) / 2.0) end

fun between (a : body, b : body) = #place b ++ scale (~1.0, #place a)

fun pull bodies (body : body) =
  let
    fun add (other : body, total) =
      if #name other = #name body then total
      else
        let val line = between (body, other)
        in total ++ scale (#mass other / (squared line * root (squared line)), line) end
  in
    foldl add {x = 0.0, y = 0.0} bodies
  end

fun drift time ({name, mass, place, speed} : body) =
  {name = name, mass = mass, place = place ++ scale (time, speed), speed = speed}

fun kick time bodies (body as {name, mass, place, speed} : body) =
  {name = name, mass = mass, place = place, speed = speed ++ scale (time, pull bodies body)}

fun simulate (0, _, bodies) = bodies
  | simulate (left, time, bodies) =
      let val halfway = map (drift (time / 2.0)) bodies
      in simulate (left - 1, time, map (drift (time / 2.0) o kick time halfway) halfway) end

fun energy [] = 0.0
  | energy ((body : body) :: rest) =
      foldl (fn (other, total) => total - #mass body * #mass other / root (squared (between (body, other))))
        (#mass body * squared (#speed body) / 2.0 + energy rest) rest

(* With four decimal places. *)
fun fixed r =
  let
    fun write (n, places) =
      (if n > 9 orelse places > 0 then write (n div 10, places - 1) else "")
      ^ str (chr (48 + n mod 10)) ^ (if places = 0 then "." else "")
  in
    (if r < 0.0 then "-" else "") ^ write (round (abs r * 1E4), 4)
  end

val start =
  [{name = "star", mass = 1.0, place = {x = 0.0, y = 0.0}, speed = {x = 0.0, y = ~0.002}},
   {name = "inner", mass = 0.001, place = {x = 1.0, y = 0.0}, speed = {x = 0.0, y = 1.0}},
   {name = "outer", mass = 0.002, place = {x = 4.0, y = 0.0}, speed = {x = 0.0, y = 0.5}}]
val finish = simulate (steps, 0.01, start)

val () = app (fn {name, place = {x, y}, ...} => print (name ^ " is at " ^ fixed x ^ ", " ^ fixed y ^ "\n")) finish
val () = print ("energy, as a share of what it was: " ^ fixed (energy finish / energy start) ^ "\n")
