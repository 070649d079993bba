fun greet name =
  let
    val next = name + 1
    val hello = "Hello, " ^ name
    val bye = "Goodbye, " ^ name
  in
    print name
  end
