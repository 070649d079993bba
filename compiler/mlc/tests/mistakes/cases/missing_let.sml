local
  val base = 10
in
fun shift n =
    val scaled = n * base
  in scaled + 1 end
end
