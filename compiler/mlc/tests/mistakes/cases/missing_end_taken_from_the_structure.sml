structure Stack = struct
  fun top stack =
    let val first = hd stack
    in first

end

val last = 1
