fun report n =
  let
    val double = n * 2 ^ "!"
    val name = "n is " ^ 1
    fun show x = if x then 1 else "no"
  in
    print (double ^ name ^ show 3);
    print 2.0;
    not 0
  end
