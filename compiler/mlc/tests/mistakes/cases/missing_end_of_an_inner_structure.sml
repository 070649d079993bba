structure Outer = struct
  structure Inner = struct
    val a = 1
  val b = Inner.a
end
