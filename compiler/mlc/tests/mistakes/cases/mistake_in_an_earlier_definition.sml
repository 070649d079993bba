fun each (items, visit) =
  let fun loop (_, []) = ()
        | loop (index, item :: rest) =
            (visit (size item, index > 0); loop (index + 1, rest))
  in loop (0, items)
  end;

val () = each (["a"], fn (isLater, _) => if isLater then print "," else ())
