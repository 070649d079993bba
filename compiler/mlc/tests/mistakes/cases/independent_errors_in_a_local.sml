local
  val a = 1 + "one"
  val b = not 2
in
  val c = a b
  val d = hd 3
end
