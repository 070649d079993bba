structure Exact = Calculator (Rational)
structure Rounded = Calculator (Floating)

fun compare line =
  print (StringCvt.padRight #" " 18 line ^ StringCvt.padRight #" " 20 (Exact.evaluate line)
         ^ Rounded.evaluate line ^ "\n")

val () = app compare ["1 10 / 2 10 / +", "1 3 / 1 2 / -", "7 0 /", "1 +"]
