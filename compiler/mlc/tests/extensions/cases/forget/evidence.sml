(* mlc: forget *)
fun say b = print (Bool.toString b ^ "\n")
fun either (x, y) = if true then x else y
fun make n = {a = n, b = n + 1}
val () = say (either (make 1, {a = 5}) = {a = 1})
fun twice n = (make n, make n)
val () = say (twice 1 = ({a = 1}, {b = 2}))
val cell = ref {a = 1, b = 2}
val () = cell := {a = 3}
val () = say (!cell = {a = 3})
fun onlyA {a} = a + 0
val () = say (onlyA {a = 1, b = 2} = 1)
val annotated : {a : int} = {a = 1, b = "s"}
val once = {a = (print "once\n"; 1), b = 2}
val () = say (#a once + #b once = 3)
val {a = first, ...} = {a = fn x => x, b = 1}
val () = say (first true andalso first 1 = 1)
val (p, q) = ({a = 1, b = 2}, {c = []})
val () = say (p = {a = 1} andalso p = {b = 2})
structure S : sig val r : {a : int} val make : int -> {b : int} end = struct val r = {a = 1, b = 2} val make = make end
val () = say (S.r = {a = 1} andalso S.make 1 = {b = 2})
structure T :> sig val r : {a : ('p, int) optional, b : int} end = struct val r = {a = 1, b = 2} end
val () = say (T.r = {b = 2} andalso #a T.r = 1)
datatype point = Point of {x : int, y : int}
val () = say (Point {x = 1, y = 2, z = 3} = Point {x = 1, y = 2})
fun ping 0 = {a = 1, b = 2} | ping n = pong (n - 1) and pong n = ping n
val () = say (ping 2 = {a = 1})
val () = say ({a = 1} = {a = 1, f = not})
val () = say (Date.year (Date.date {year = 2000, month = Date.Jan, day = 1, hour = 0, minute = 0, second = 0, offset = SOME Time.zeroTime, extra = ()}) = 2000)
fun strict r = {a = 1, ... = r}
val () = say (#a (strict {a = "s", b = 2}) = 1)
(*! val _ = either ((1, 2, 3), (1, 2)) *)
(*! val _ = #b (!cell) *)
(*! val _ = onlyA {b = 1} *)
