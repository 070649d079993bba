val cell = ref []
val () = cell := [1]
