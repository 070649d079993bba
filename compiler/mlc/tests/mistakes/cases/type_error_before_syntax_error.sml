fun area r = #width r * #height r
val title = "Rooms: " ^ 3
fun describe n = if n > 10 then "large"
val hall = area {width = 3, height = 4}
