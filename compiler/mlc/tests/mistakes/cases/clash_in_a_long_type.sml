type point = {x : real, y : real, z : real, name : string, visible : bool, weight : int}
fun draw (points : point list) = ()
val points = [{x = 0.0, y = 0.0, z = 0.0, name = "origin", visible = true, weight = 1.0}]
val () = draw points
