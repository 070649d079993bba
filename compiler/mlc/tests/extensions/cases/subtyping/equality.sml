(* mlc: subtyping *)
fun say b = print (Bool.toString b ^ "\n")
fun member _ [] = false | member x (y :: rest) = x = y orelse member x rest
fun isEmpty l = l = []
fun same (x : ''a) y = if x = y then x else y
val () = say (member [1] [[], [1]] andalso isEmpty [] andalso same "a" "b" = "b")
(* Records with different fields have a join that admits equality, and are unequal. *)
val () = app say [{a = 1} = {b = 1}, {a = 1} = {a = 1, b = 2}, (1, 2) = (1, 2, 3), {} = {a = 0}, `A 1 = `B 1]
val () = say (member {a = 1} [{b = "b"}, {a = 1}])
fun safe x l = List.all (fn y => x <> y andalso x - y <> 1) l
val cell = ref (fn x => x)
val () = say (cell = cell)
(*! val _ = 1 = "one" *)
(*! val _ = member [0] [[false]] *)
(*! val _ = member {a = 1} [{a = "a"}] *)
(*! val _ = isEmpty [fn x => x] *)
(*! val _ = 1.0 = 1.0 *)
(*! fun hidden (r : {a : int, ...}) = r = r *)
val later = ref []
fun unchanged () = !later = !later
(*! val () = later := [fn x => x] *)
(*! fun any (x : 'a) = x = x *)

(* Overloaded operators and constants are resolved as in Standard ML. *)
fun double x = x + x
val big = double (if true then 1 else (2 : IntInf.int))
fun norm (x, y) = Math.sqrt (x * x + y * y)
val () = print (IntInf.toString big ^ Real.toString (norm (3.0, 4.0)) ^ "\n")
(*! val _ = double 1.5 *)
(*! val _ = 1 + 1.0 *)
