fun count () =
  let
    val i = ref 0
    while !i < 10 do i := !i + 1
  in
    !i
  end
