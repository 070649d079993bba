fun area r =
  let val pi = 3.14
  in pi * r * r

fun twice x = 2 * x
